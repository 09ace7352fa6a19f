// Every option of a run is declared here, once. Each property's name is the option's name in the library.
import { canAllowField, canAllowHeader, UPSTREAM_KINDS } from '@llm-proxy/host';
import { CONTAINER_DEFAULTS, DEFAULT_TMP_SIZE, LLM_PORT, SANDBOX_KINDS } from '@llm-proxy/sandbox';
import { WORKSPACE_MODES } from '@llm-proxy/workspace';
import { DURATION, MOMENT, oneOf, PATH, TEXT, toggle, whole } from './kinds.ts';
import { list, pairs, value } from './option.ts';
import {
  ADDRESS,
  allowable,
  DOLLARS,
  HEADER,
  KEY_COMMAND,
  KEY_FILE,
  KEY_VARIABLE,
  MODEL_GLOB,
  PRICE,
  RATE,
  RUN_ID,
  TAG,
} from './proxy-values.ts';
import { HIDE, IMAGE, MOUNT, SESSION_NAME, SIZE, VARIABLE } from './sandbox-values.ts';
import { BRIDGE_PORT, PUBLISHED_PORT, SERVICE } from './service-values.ts';

export const CONFIG_OPTIONS = {
  config: value('--config <file>', PATH, 'settings in YAML or JSON, by the names of these flags', {
    variable: 'LLM_PROXY_CONFIG',
    otherwise: 'llm-proxy-manager/config.yaml under XDG_CONFIG_HOME',
    mayBeEmpty: true,
  }),
};

export const STATE_OPTIONS = {
  stateDir: value('--state-dir <path>', PATH, 'where runs are kept', {
    variable: 'LLM_PROXY_STATE_DIR',
    otherwise: 'llm-proxy-manager under XDG_STATE_HOME',
    mayBeEmpty: true,
  }),
};

export const RUN_OPTIONS = {
  runId: value('--run-id <id>', RUN_ID, 'the run that pays: 1 to 128 of A-Z a-z 0-9 . _ : -', { variable: 'RUN_ID' }),
  attempt: value('--attempt <n>', whole(), 'which attempt of it', { variable: 'ATTEMPT', otherwise: '0' }),
};

export const KEY_OPTIONS = {
  keyFile: value('--key-file <path>', KEY_FILE, 'read the key from a file, or - for stdin', {
    otherwise: 'LITELLM_MASTER_KEY',
  }),
  keyEnv: value('--key-env <name>', KEY_VARIABLE, 'read the key from this variable'),
};

export const KEY_SOURCE_OPTIONS = {
  ...KEY_OPTIONS,
  keyCommand: value(
    '--key-command <command>',
    KEY_COMMAND,
    'run this on the host for the key, and again when it has expired',
  ),
  keyTtl: value('--key-ttl <time>', DURATION, 'how long its key lasts; it is run again before then'),
};

export const UPSTREAM_OPTIONS = {
  upstream: value('--upstream <address>', ADDRESS, 'host:port, an http(s) URL, or demo', {
    variable: 'LITELLM_HOST',
    otherwise: 'localhost:4000',
  }),
  upstreamKind: value('--upstream-kind <kind>', oneOf(UPSTREAM_KINDS), UPSTREAM_KINDS.join(', '), {
    byDefault: 'litellm',
  }),
  upstreamTimeout: value('--upstream-timeout <time>', DURATION, 'how long the upstream may be silent', {
    byDefault: '15m',
  }),
  upstreamHeaders: list('--upstream-header <name: value>', HEADER, 'send this header too; ${NAME} is a variable'),
};

export const LIMIT_OPTIONS = {
  models: list('--model <glob>', MODEL_GLOB, 'a model that may be used', { otherwise: 'all' }),
  maxCost: value('--max-cost <usd>', DOLLARS, "the run's budget in US dollars"),
  maxTokens: value('--max-tokens <n>', whole(), "the run's budget in tokens, input and output"),
  maxRequests: value('--max-requests <n>', whole(), 'how many requests the run may make'),
  rate: value('--rate <n/min>', RATE, 'how many requests it may make in any minute'),
};

/** Both a proxy's and a sandbox's option: `start` sets the run's port, and `exec` may change it for one sandbox. */
const port = value('--port <n>', BRIDGE_PORT, "the bridge's port in the sandbox; egress takes the next", {
  otherwise: String(LLM_PORT),
});

export const PROXY_OPTIONS = {
  ...KEY_SOURCE_OPTIONS,
  ...UPSTREAM_OPTIONS,
  tags: list('--tag <text>', TAG, "a tag for the run's calls, in LiteLLM and in the log"),
  socket: value('--socket <path>', PATH, "the run's socket", {
    variable: 'SOCKET_PATH',
    otherwise: 'in a private folder',
  }),
  auditLog: value('--audit-log <path>', PATH, "the run's log", {
    variable: 'ACCESS_LOG_PATH',
    otherwise: "in the run's folder",
  }),
  transcript: toggle('--transcript', 'keep the conversation in a private file beside the log'),
  otel: toggle('--otel', 'export spans, as the OTEL_* variables say'),
  ttl: value('--ttl <time>', DURATION, 'when the proxy ends itself', { byDefault: '24h' }),
  ...LIMIT_OPTIONS,
  prices: list('--price <model=in,out>', PRICE, "a model's price in USD per million tokens", { firstWins: true }),
  egress: value('--egress <file>', PATH, 'rules for HTTPS to named hosts, with injected credentials', { inline: true }),
  allowHosts: list(
    '--allow-host <host[:port]>',
    TEXT,
    'allow reading from this host over HTTPS: GET, HEAD and git fetch',
  ),
  forwards: list('--forward <[port:host:]port>', SERVICE, "offer a TCP service on the sandbox's loopback"),
  port,
  allowHostedTools: list(
    '--allow-hosted-tool <type>',
    allowable(),
    'keep a tool that runs outside the sandbox, such as web_search',
  ),
  allowRemoteMedia: toggle('--allow-remote-media', 'let the upstream fetch media by URL or file id'),
  allowFields: list('--allow-field <name>', allowable(canAllowField), 'let another top-level body field pass'),
  allowHeaders: list('--allow-header <name>', allowable(canAllowHeader), 'let another request header pass'),
};

export const CONTAINER_OPTIONS = {
  image: value('--image <name>', IMAGE, 'the image, for docker and podman'),
  memory: value('--memory <size>', SIZE, "a container's memory", { otherwise: CONTAINER_DEFAULTS.memory }),
  pidsLimit: value('--pids-limit <n>', whole(8), "a container's processes and threads", {
    otherwise: String(CONTAINER_DEFAULTS.pidsLimit),
  }),
};

export const SESSION_OPTIONS = {
  session: value('--session <name>', SESSION_NAME, "keep the agents' conversations, so that a later run can resume", {
    otherwise: "the working folder's if stdin is a terminal, else none",
  }),
  noSession: toggle('--no-session', 'keep no conversation'),
};

export const SANDBOX_OPTIONS = {
  sandbox: value(
    '--sandbox <kind>',
    oneOf([...SANDBOX_KINDS, 'auto'] as const),
    `${SANDBOX_KINDS.join(', ')}, or auto: bwrap where it works, and else landlock`,
    { byDefault: 'bwrap', defaultVariable: 'LLM_PROXY_DEFAULT_SANDBOX' },
  ),
  ...CONTAINER_OPTIONS,
  workdir: value('--workdir <path>', PATH, 'the writable working folder', { otherwise: 'the current one' }),
  workspace: value(
    '--workspace <mode>',
    oneOf(WORKSPACE_MODES),
    'live: files change in place, git is private; copy: nothing changes until apply; shared: the real .git',
    {
      otherwise: 'live',
    },
  ),
  mounts: list('--mount <src[:dst][:rw]>', MOUNT, 'show another path, read-only unless :rw'),
  hide: list(
    '--hide <path>',
    HIDE,
    'show this file or folder of the project empty; a name at any depth, or a path, with * ? **',
  ),
  env: pairs('--env <name[=value]>', VARIABLE, "set a variable, or pass on the host's"),
  noHostTools: toggle('--no-host-tools', "show only what the command needs, not all the host's programs and caches"),
  ...SESSION_OPTIONS,
  noAgentSettings: toggle('--no-agent-settings', 'leave your own instructions, skills and settings for the agents out'),
  publish: list('--publish <[host_port:]port>', PUBLISHED_PORT, "open a server in the sandbox to the host's loopback"),
  tmpSize: value('--tmp-size <size>', SIZE, 'the most that each temporary folder holds', {
    otherwise: DEFAULT_TMP_SIZE,
  }),
  port,
  timeout: value('--timeout <time>', DURATION, 'end the command after this long, and exit 124'),
  stopAtLimit: toggle('--stop-at-limit', 'end the command once a spent budget has refused it, and exit 123'),
};

/** What `update` can change in a running run. */
export const UPDATE_OPTIONS = {
  ...LIMIT_OPTIONS,
  models: list('--model <glob>', MODEL_GLOB, "a model to add to the run's list; a run with no list gets one"),
  ttl: value('--ttl <time>', DURATION, 'when the proxy ends itself, counted from now'),
  allowHosts: PROXY_OPTIONS.allowHosts,
};

export const RECENT_OPTIONS = {
  last: value('--last <n>', whole(1), 'only the newest runs, this many'),
  since: value('--since <time>', MOMENT, 'only runs started since then: an age such as 2h or 30d, or a date'),
};

export const OUTPUT_OPTIONS = { quiet: toggle('--quiet', 'print nothing of our own but errors') };

/** What a config file may hold. */
export const FILE_OPTIONS = {
  ...RUN_OPTIONS,
  ...STATE_OPTIONS,
  ...PROXY_OPTIONS,
  ...SANDBOX_OPTIONS,
  ...OUTPUT_OPTIONS,
};
