import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { type Descriptor, type Environment } from '@llm-proxy/base';

export interface Mount {
  source: string;
  target: string;
  writable: boolean;
  /**
   * A `mask` is laid over a secret, and a `socket` is one of the files by which the run is reached.
   * A `cache` looks writable, but the writes go to a throwaway layer and never to its source.
   * What we `made` for the sandbox, such as a copy, may lack the folders that other layers are mounted on.
   */
  role?: 'mask' | 'socket' | 'cache' | 'made';
}

export const writableSources = (mounts: Mount[]): string[] =>
  mounts.flatMap(({ source, writable }) => (writable ? [source] : []));

/** One step in building the sandbox's file tree: a mount, or an empty folder that hides something or is `fresh` for use. */
export type Layer = Mount | { source?: undefined; target: string; role?: 'fresh' };

export interface Link {
  target: string;
  pointsTo: string;
}

export const WORKSPACE_MODES = ['live', 'copy', 'shared'] as const;
export type WorkspaceMode = (typeof WORKSPACE_MODES)[number];

export const DEFAULT_TMP_SIZE = '4g';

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
  /** Whether all the host's programs are shown, or only what the command needs. */
  hostTools: boolean;
  /** Of each temporary folder, as in `512m`. */
  tmpSize?: string;
  workspace?: WorkspaceMode;
  /** Whether this kind of sandbox can show a folder at another path than the host's. */
  canMoveMounts: boolean;
}

/** What lies in the user's mounts. The agent can write it, so it only selects among what the host offers. */
export interface Project {
  /** The folders that hold a file of one of these names. */
  foldersWith: (...names: string[]) => string[];
}

export interface Launch {
  /** Parents come before what lies in them. Includes the sockets and the masks. */
  layers: Layer[];
  links: Link[];
  env: Record<string, string>;
  /** Text for the shim to write, by a path in the home or in a fresh folder. */
  files: Record<string, string>;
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

/** What a sandbox shows of the host besides the user's mounts. */
export interface HostView {
  /** Secrets under these are masked too. */
  mounts: Mount[];
  links: Link[];
  /** Empty, writable folders at the host's paths, for tools that write beside their caches. */
  fresh: string[];
  env: Record<string, string>;
  files: Launch['files'];
  /** Files beside tools that may hold credentials, each with the text that is shown in its place. */
  hidden: Record<string, string>;
  /** Parts of the project that a tool would destroy in this sandbox. */
  readOnly: string[];
  warnings: string[];
}

export const NO_VIEW: HostView = {
  mounts: [],
  links: [],
  fresh: [],
  env: {},
  files: {},
  hidden: {},
  readOnly: [],
  warnings: [],
};

/** Who the command is, as the host sees it. */
export interface SandboxUser {
  uid: number;
  gid: number;
  isContainer: boolean;
  /** Whether the user's files were handed to it by `chown`. */
  filesWereLent?: () => boolean;
}

export interface PreparedSandbox {
  /** Default: we ourselves. */
  user?: SandboxUser;
  view: HostView;
  launch: (launch: Launch) => RunningSandbox | Promise<RunningSandbox>;
  /** A plainer way, to try if the sandbox could not be made. */
  fallback?: () => Promise<PreparedSandbox>;
}

/** A kind of sandbox. It checks all it can before a run is started, and throws the cure if it cannot work. */
export type Sandbox = (request: SandboxRequest, project: Project) => Promise<PreparedSandbox>;
