import { fillTemplate, UsageError } from '@llm-proxy/base';
import {
  LIMIT_OPTIONS,
  PROXY_OPTIONS,
  RUN_OPTIONS,
  SANDBOX_OPTIONS,
  STATE_OPTIONS,
  UPSTREAM_OPTIONS,
} from '../options/declared.ts';
import { matching, oneOf, PATH, TEXT, whole } from '../options/kinds.ts';
import { openSources } from '../options/open-sources.ts';
import { keyOf, value, type Given, type Options } from '../options/option.ts';
import { Sources, type ConfigFile } from '../options/sources.ts';
import { resolveUpstream } from '../settings/upstream.ts';

// Room is left for the index and the suffix that a Job adds to its pods' names.
const NAME = matching(/^[a-z0-9]([a-z0-9-]{0,48}[a-z0-9])?$/, '1 to 50 of a-z, 0-9 and -, with no - at either end');
const COUNT = whole(1, 100_000);
const LITELLM_HOST = 'litellm:4000';

export const JOB_OPTIONS = {
  config: value('--config <file>', PATH, "the proxy's other options, which go into the Job"),
  name: value('--name <name>', NAME, "the Job's name", { byDefault: 'agent' }),
  image: value('--image <name>', TEXT, 'built from the Containerfile', { byDefault: 'llm-proxy-manager:latest' }),
  agentImage: value('--agent-image <name>', TEXT, 'built FROM that image, with your agent', { otherwise: 'the same' }),
  sandbox: value(
    '--sandbox <kind>',
    oneOf(['namespace', 'landlock'] as const),
    'namespace, or landlock for a pod that meets the Restricted standard',
    { byDefault: 'namespace' },
  ),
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
const escaped = (text: string): string => text.replace(/\$(?=[$(])/g, '$$$$');
const words = (list: string[]): string => JSON.stringify(list.map(escaped));

/** The pod's own set-up decides these options, so the config file's values for them have no effect. */
const SET_BY_POD = { ...RUN_OPTIONS, ...STATE_OPTIONS, auditLog: PROXY_OPTIONS.auditLog };
const NOT_FROM_FILE = {
  namespace: { ...SET_BY_POD, ...SANDBOX_OPTIONS, socket: PROXY_OPTIONS.socket },
  landlock: { ...SET_BY_POD, sandbox: SANDBOX_OPTIONS.sandbox },
};
const TEMPLATES = { namespace: 'kubernetes-job.yaml', landlock: 'kubernetes-landlock-job.yaml' };

async function readJobConfig(
  path: string,
  notFromFile: Options,
  warn: (message: string) => void,
): Promise<ConfigFile | undefined> {
  const { file } = await openSources(path, process.env);
  if (!file) return undefined;
  const { egress, keyFile } = file.values;
  if (egress !== undefined && egress !== file.path)
    throw new UsageError('A pod cannot read the file that "egress" names. Write its rules under "egress" instead.');
  if (keyFile !== undefined) warn('The key comes from --secret, and not from "key-file".');
  const ignored = Object.entries(notFromFile)
    .filter(([name]) => name !== 'port' && name in file.values)
    .map(([, option]) => keyOf(option));
  if (ignored.length > 0)
    warn(`The pod is the sandbox and names its run, so these have no effect: ${ignored.join(', ')}.`);
  return file;
}

export async function renderKubernetes(
  given: Given<typeof JOB_OPTIONS>,
  command: string[],
  warn: (message: string) => void,
): Promise<string> {
  const job = new Sources({}).read(JOB_OPTIONS, given);
  const file = job.config === undefined ? undefined : await readJobConfig(job.config, NOT_FROM_FILE[job.sandbox], warn);
  const { upstream: address, upstreamKind } = new Sources({}, file).read(JOB_OPTIONS, {
    ...given,
    sandbox: job.sandbox,
  });
  // This machine's LITELLM_HOST means nothing inside a cluster.
  const { upstream } = resolveUpstream(
    { upstream: address, upstreamKind },
    new Sources(upstreamKind === 'litellm' ? { LITELLM_HOST } : {}),
  );
  const limits = Object.entries(LIMIT_OPTIONS).flatMap(([name, option]) =>
    [job[name as keyof typeof LIMIT_OPTIONS] ?? []].flat().map((limit) => `--${keyOf(option)}=${limit}`),
  );
  const hasOwnKey = (file?.values.keyCommand ?? file?.values.keyEnv) !== undefined;
  const flags = [
    ...(hasOwnKey ? [] : ['--key-file=/llm-key/key']),
    `--upstream=${upstream.url}`,
    `--upstream-kind=${upstream.kind}`,
    ...limits,
  ];
  const agentsWords = command.length > 0 ? command : ['claude', '-p', 'Replace this command with your task.'];
  return fillTemplate(TEMPLATES[job.sandbox], {
    NAME: JSON.stringify(job.name),
    SECRET: JSON.stringify(job.secret),
    ENV_SECRET: JSON.stringify(`${job.secret}-env`),
    KEY_IS_OPTIONAL: String(hasOwnKey),
    CONFIG_TEXT: JSON.stringify(escaped(file?.text ?? '')),
    LOG_CLAIM: JSON.stringify(job.logClaim),
    IMAGE: JSON.stringify(job.image),
    AGENT_IMAGE: JSON.stringify(job.agentImage ?? job.image),
    COMPLETIONS: job.completions,
    PARALLELISM: job.parallelism ?? job.completions,
    PROXY_FLAGS: words(flags),
    COMMAND: words(agentsWords),
    FLAGS_AND_COMMAND: words([...flags, '--', ...agentsWords]),
  });
}
