import { fillTemplate } from '@llm-proxy/base';
import { LIMIT_OPTIONS, UPSTREAM_OPTIONS } from '../options/declared.ts';
import { matching, TEXT, whole } from '../options/kinds.ts';
import { keyOf, value, type Given } from '../options/option.ts';
import { Sources } from '../options/sources.ts';
import { resolveUpstream } from '../settings/upstream.ts';

// Room is left for the index and the suffix that a Job adds to its pods' names.
const NAME = matching(/^[a-z0-9]([a-z0-9-]{0,48}[a-z0-9])?$/, '1 to 50 of a-z, 0-9 and -, with no - at either end');
const COUNT = whole(1, 100_000);
const LITELLM_HOST = 'litellm:4000';

export const JOB_OPTIONS = {
  name: value('--name <name>', NAME, "the Job's name", { byDefault: 'agent' }),
  image: value('--image <name>', TEXT, 'built from the Containerfile', { byDefault: 'llm-proxy-manager:latest' }),
  agentImage: value('--agent-image <name>', TEXT, 'built FROM that image, with your agent', { otherwise: 'the same' }),
  completions: value('--completions <n>', COUNT, 'how many runs', { byDefault: '1' }),
  parallelism: value('--parallelism <n>', COUNT, 'how many at once', { otherwise: 'all' }),
  secret: value('--secret <name>', NAME, 'the Secret whose entry "key" is the key', { byDefault: 'litellm' }),
  logClaim: value('--log-claim <name>', NAME, 'the PersistentVolumeClaim for the logs', {
    byDefault: 'llm-proxy-logs',
  }),
  upstream: {
    ...UPSTREAM_OPTIONS.upstream,
    help: 'as seen from the cluster',
    variable: undefined,
    otherwise: LITELLM_HOST,
  },
  upstreamKind: UPSTREAM_OPTIONS.upstreamKind,
  ...LIMIT_OPTIONS,
};

/** JSON is YAML. Kubernetes expands `$(NAME)` in a container's arguments, and reads `$$` as one dollar sign. */
const words = (list: string[]): string => JSON.stringify(list.map((word) => word.replace(/\$(?=[$(])/g, '$$$$')));

export function renderKubernetes(given: Given<typeof JOB_OPTIONS>, command: string[]): string {
  const job = new Sources({}).read(JOB_OPTIONS, given);
  // This machine's LITELLM_HOST means nothing inside a cluster.
  const { upstream } = resolveUpstream(given, new Sources(job.upstreamKind === 'litellm' ? { LITELLM_HOST } : {}));
  const limits = Object.entries(LIMIT_OPTIONS).flatMap(([name, option]) =>
    [job[name as keyof typeof LIMIT_OPTIONS] ?? []].flat().map((limit) => `--${keyOf(option)}=${limit}`),
  );
  return fillTemplate('kubernetes-job.yaml', {
    NAME: JSON.stringify(job.name),
    SECRET: JSON.stringify(job.secret),
    LOG_CLAIM: JSON.stringify(job.logClaim),
    IMAGE: JSON.stringify(job.image),
    AGENT_IMAGE: JSON.stringify(job.agentImage ?? job.image),
    COMPLETIONS: job.completions,
    PARALLELISM: job.parallelism ?? job.completions,
    PROXY_FLAGS: words([`--upstream=${upstream.url}`, `--upstream-kind=${upstream.kind}`, ...limits]),
    COMMAND: words(command.length > 0 ? command : ['claude', '-p', 'Replace this command with your task.']),
  });
}
