import type { Summary } from '@llm-proxy/audit';
import type { ExecResult } from '@llm-proxy/sandbox';

/** Seconds, or text such as `90s`, `15m` or `2h`. */
export type Duration = number | string;

export interface ManagerOptions {
  /** Default: `LLM_PROXY_STATE_DIR`, or `llm-proxy-manager` under `XDG_STATE_HOME`. */
  stateDir?: string;
  /** Where settings that are not given are looked up. Default: `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface RunRef {
  /** Default: `RUN_ID`. */
  runId?: string;
  /** Default: `ATTEMPT`, or 0. */
  attempt?: number | string;
}

export interface ProxyOptions {
  /** The key itself. Default: `keyFile`, `keyEnv`, or `LITELLM_MASTER_KEY`. */
  key?: string;
  keyFile?: string;
  keyEnv?: string;
  /** `host:port`, an http(s) URL, or `demo`. Default: `LITELLM_HOST`, or `localhost:4000`. */
  upstream?: string;
  upstreamKind?: 'litellm' | 'anthropic' | 'openai';
  /** How long the upstream may be silent. Default: 15 minutes. */
  upstreamTimeout?: Duration;
  /** Default: `SOCKET_PATH`, or `llm.sock` in a private folder. */
  socket?: string;
  /** Default: `ACCESS_LOG_PATH`, or `audit.jsonl` in the run's folder. */
  auditLog?: string;
  /** When the proxy ends itself. Default: 24 hours. */
  ttl?: Duration;
  allowFields?: string[];
  allowHeaders?: string[];
  allowHostedTools?: string[];
  allowRemoteMedia?: boolean;
  /** Globs of the models that may be used. Default: all. */
  models?: string[];
  /** In US dollars. */
  maxCost?: number | string;
  maxTokens?: number | string;
  maxRequests?: number | string;
  /** Requests a minute: a number, or text such as `60/min`. */
  rate?: number | string;
  /** Each `MODEL=INPUT,OUTPUT[,CACHE_READ[,CACHE_WRITE]]`, in US dollars per million tokens. */
  prices?: string[];
  /** A rules file: the hosts that the sandbox may reach over HTTPS, and the headers to inject. */
  egress?: string;
}

export interface SandboxOptions {
  command: string[];
  /** Default: `bwrap`. */
  sandbox?: 'bwrap' | 'docker' | 'podman' | 'firejail';
  /** For `docker` and `podman`, as are `memory` (default `4g`) and `pidsLimit` (default 4096). */
  image?: string;
  memory?: string;
  pidsLimit?: number | string;
  /** Writable in the sandbox, at the same path. Default: the current folder. */
  workdir?: string;
  /** Each `SRC[:DST][:rw]`. */
  mounts?: string[];
  /** Values by name, or a list of `NAME=VALUE` and of `NAME`, which passes on the host's value. */
  env?: Record<string, string> | string[];
  timeout?: Duration;
  /** `capture` gives the command `input` and returns its output, up to 64 MiB of each. Default: `inherit`. */
  stdio?: 'inherit' | 'capture';
  input?: string;
  /** Ends the command as SIGTERM would, and kills it five seconds later. */
  signal?: AbortSignal;
  /** Passes this process's SIGINT, SIGTERM and the like to the command while it runs. */
  forwardSignals?: boolean;
}

export interface StartOptions extends RunRef, ProxyOptions {}
export interface ExecOptions extends RunRef, SandboxOptions {}
export interface RunOptions extends RunRef, ProxyOptions, SandboxOptions {}

export interface RunInfo {
  runId: string;
  attempt: number;
  pid: number;
  socketPath: string;
  socketDir: string;
  auditLogPath: string;
  /** With `egress`: a sandbox needs these as `/llm-sock/egress.sock` and `/llm-sock/egress-ca.pem`. */
  egress?: { socketPath: string; caBundlePath: string };
  /** The variables to give a sandbox. */
  env: Record<string, string>;
}

export interface RunResult extends ExecResult {
  summary: Summary;
}

export interface RunListing {
  runId: string;
  attempt: number;
  status: 'running' | 'stopped' | 'crashed';
  /** Null unless it is running. */
  pid: number | null;
  socketPath: string | null;
  startedAt: string;
  auditLogPath: string;
}

export interface SweepResult {
  /** The crashed runs whose sockets were removed. Their logs are kept. */
  runs: { runId: string; attempt: number }[];
  /** The names of the containers that were removed because their runner is gone. */
  containers: string[];
}
