import type { Limits, Summary } from '@llm-proxy/audit';
import type { ExecResult as SandboxResult } from '@llm-proxy/sandbox';
import type { Changes } from '@llm-proxy/workspace';
import type {
  CONFIG_OPTIONS,
  PROXY_OPTIONS,
  RECENT_OPTIONS,
  RUN_OPTIONS,
  SANDBOX_OPTIONS,
  STATE_OPTIONS,
  UPDATE_OPTIONS,
} from './declared.ts';
import type { Given } from './option.ts';

export interface ManagerOptions extends Given<typeof STATE_OPTIONS>, Given<typeof CONFIG_OPTIONS> {
  /** Where settings that are not given are looked up. Default: `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface RunRef extends Given<typeof RUN_OPTIONS>, Given<typeof CONFIG_OPTIONS> {}

export interface ProxyOptions extends Given<typeof PROXY_OPTIONS> {
  /** The key itself. Default: `keyFile`, `keyEnv`, `keyCommand`, or `LITELLM_MASTER_KEY`. */
  key?: string;
}

export interface SandboxOptions extends Given<typeof SANDBOX_OPTIONS> {
  command: string[];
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

export interface UpdateOptions extends RunRef, Given<typeof UPDATE_OPTIONS> {}

export interface UpdateResult {
  runId: string;
  attempt: number;
  /** All the run's limits, as they now stand. */
  limits: Limits;
  /** When the proxy now ends itself, if `ttl` was given. */
  endsAt?: string;
  /** The hosts that were added, as HOST:PORT. */
  allowHosts: string[];
}

export interface RunInfo {
  runId: string;
  attempt: number;
  pid: number;
  socketPath: string;
  socketDir: string;
  auditLogPath: string;
  /** With `egress`: a sandbox needs these as `/llm-sock/egress.sock` and `/llm-sock/egress-ca.pem`. */
  egress?: { socketPath: string; caBundlePath: string };
  /** With `forwards`: a sandbox needs these in `/llm-sock`, under the names that they have. */
  forwards?: { port: number; socketPath: string }[];
  /** The variables to give a sandbox. */
  env: Record<string, string>;
}

export interface ExecResult extends SandboxResult {
  /** What the command changed, if anything. */
  changes?: Changes;
}

export interface DiffOptions extends RunRef {
  /** Only the files' names and sizes. */
  stat?: boolean;
}

export interface ApplyOptions extends RunRef {
  /** Puts the copy's work on a new branch of this name, and touches no file of the checkout. */
  branch?: string;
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
  /** Of its last command. Null where the log does not say. */
  program?: string | null;
  folder?: string | null;
  exitCode?: number | null;
  costUsd?: number | null;
}

export type ListOptions = Given<typeof RECENT_OPTIONS>;

export interface SweepResult {
  /** The crashed runs whose sockets were removed. Their logs are kept. */
  runs: { runId: string; attempt: number }[];
  /** The names of the containers that were removed because their runner is gone. */
  containers: string[];
}
