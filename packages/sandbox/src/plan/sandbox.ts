import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { type Descriptor, type Environment } from '@llm-proxy/base';

export interface Mount {
  source: string;
  target: string;
  writable: boolean;
  /** An empty file laid over a secret, or one of the files by which the run is reached. */
  role?: 'mask' | 'socket';
}

export const writableSources = (mounts: Mount[]): string[] =>
  mounts.flatMap(({ source, writable }) => (writable ? [source] : []));

/** One step in building the sandbox's file tree: a mount, or an empty folder laid over something. */
export type Layer = Mount | { source?: undefined; target: string; role?: undefined };

export const CONTAINER_DEFAULTS = { memory: '4g', pidsLimit: 4096 };

export interface ContainerWishes {
  image?: string;
  memory?: string;
  pidsLimit?: number;
}

/** What the user asked for, checked. */
export interface SandboxRequest {
  command: string[];
  workdir: string;
  /** The working folder, then each `--mount`. */
  mounts: Mount[];
  /** The host's terminal and locale, and `--env`. */
  env: Record<string, string>;
  hostEnv: Environment;
  container: ContainerWishes;
}

export interface Launch {
  /** Parents come before what lies in them. Includes the sockets and the masks. */
  layers: Layer[];
  env: Record<string, string>;
  stdio: [Descriptor, Descriptor, Descriptor];
  /** Whether one of those is a terminal. */
  onTerminal: boolean;
  /** Makes a private folder that goes when the command has ended. */
  scratch: () => string;
}

export interface RunningSandbox {
  process: ChildProcess;
  /** The command's standard error, when it is captured. */
  stderr: Readable | null;
  /** The command's exit code. Rejects if the sandbox could not be made. */
  ended: Promise<number>;
  signal: (signal: NodeJS.Signals) => void;
  /** Whether it gets the terminal's Ctrl-C without our help. */
  sharesTerminal: boolean;
}

export interface PreparedSandbox {
  /** What the sandbox shows of the host besides the user's mounts. Secrets under these are masked too. */
  mounts: Mount[];
  /** Variables that this kind of sandbox sets. */
  env: Record<string, string>;
  launch: (launch: Launch) => RunningSandbox | Promise<RunningSandbox>;
}

/** A kind of sandbox. It checks all it can before a run is started, and throws the cure if it cannot work. */
export type Sandbox = (request: SandboxRequest) => PreparedSandbox | Promise<PreparedSandbox>;
