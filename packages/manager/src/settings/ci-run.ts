import { setting, type Environment } from '@llm-proxy/base';

/** For each CI system: the variable that gives it away, a prefix, what names a job, and what counts its attempts. */
const SYSTEMS = [
  {
    sign: 'GITHUB_ACTIONS',
    prefix: 'gh',
    names: ['GITHUB_REPOSITORY', 'GITHUB_RUN_ID', 'GITHUB_JOB'],
    attempt: 'GITHUB_RUN_ATTEMPT',
  },
  {
    sign: 'GITLAB_CI',
    prefix: 'gl',
    names: ['CI_PROJECT_PATH_SLUG', 'CI_JOB_NAME_SLUG', 'CI_JOB_ID'],
    attempt: 'CI_JOB_RETRY_COUNT',
  },
];
const MAX_PART_LENGTH = 36;

/** The CI job that we run in, as the start of a run id, and its attempt. */
export function ciJob(env: Environment): { name: string; attempt: string | undefined } | undefined {
  const system = SYSTEMS.find(({ sign }) => setting(env, sign) === 'true');
  if (!system) return undefined;
  const parts = system.names.flatMap(
    (name) =>
      setting(env, name)
        ?.replace(/[^\w.-]+/g, '-')
        .slice(-MAX_PART_LENGTH) ?? [],
  );
  return { name: [system.prefix, ...parts].join('-'), attempt: setting(env, system.attempt) };
}
