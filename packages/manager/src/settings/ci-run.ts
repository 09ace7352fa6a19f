import { setting, type Environment } from '@llm-proxy/base';

/** For each CI system: the variable that detects it, our prefix, and the variables of a job's name and attempt. */
const SYSTEMS = [
  {
    detectedBy: 'GITHUB_ACTIONS',
    prefix: 'gh',
    names: ['GITHUB_REPOSITORY', 'GITHUB_RUN_ID', 'GITHUB_JOB'],
    attempt: 'GITHUB_RUN_ATTEMPT',
  },
  {
    detectedBy: 'GITLAB_CI',
    prefix: 'gl',
    names: ['CI_PROJECT_PATH_SLUG', 'CI_JOB_NAME_SLUG', 'CI_JOB_ID'],
    attempt: 'CI_JOB_RETRY_COUNT',
  },
];
const MAX_PART_LENGTH = 36;
/** With our suffix and the attempt added, a name of this length fits the 64 characters that OpenAI takes as `user`. */
const MAX_NAME_LENGTH = 51;

/** The CI job that we run in, as the start of a run id, and its attempt. */
export function ciJob(env: Environment): { name: string; attempt: string | undefined } | undefined {
  const system = SYSTEMS.find(({ detectedBy }) => setting(env, detectedBy) === 'true');
  if (!system) return undefined;
  const parts = system.names
    .flatMap((variable) => setting(env, variable) ?? [])
    .map((text) => text.replace(/[^\w.-]+/g, '-').slice(-MAX_PART_LENGTH));
  const name = (): string => [system.prefix, ...parts].join('-');
  // The longest part is shortened first, so the job's number stays whole.
  while (name().length > MAX_NAME_LENGTH) {
    const longest = parts.reduce((a, b) => (b.length > a.length ? b : a));
    parts[parts.indexOf(longest)] = longest.slice(1);
  }
  return { name: name(), attempt: setting(env, system.attempt) };
}
