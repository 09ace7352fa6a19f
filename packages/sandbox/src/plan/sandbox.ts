// The types that every kind of sandbox shares.
import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import type { Descriptor, SecretCheck } from '@llm-proxy/base';
import type { Mount, MovedWorkspace, Project, SandboxUser, WorkspaceRequest } from '@llm-proxy/workspace';

export { writableSources, type HidePattern, type Mount, type Project, type WorkspaceMode } from '@llm-proxy/workspace';

/**
 * One step in building the sandbox's file tree. A layer with a `source` mounts that path of the host at `target`. A
 * layer without one is an empty folder: with the role `fresh` it is there to be written in, and otherwise it is a mask.
 */
export type Layer = Mount | { source?: undefined; target: string; role?: 'fresh' };

/** A symbolic link to make at `target` in the sandbox. */
export interface Link {
  target: string;
  pointsTo: string;
}

export const DEFAULT_TMP_SIZE = '4g';

export const CONTAINER_DEFAULTS = { memory: '4g', pidsLimit: 4096 };

export interface ContainerOptions {
  image?: string;
  memory?: string;
  pidsLimit?: number;
}

/** What the user asked for, checked. */
export interface SandboxRequest extends WorkspaceRequest {
  command: string[];
  /** The host's terminal, editor and locale, the user's name, and `--env`. */
  env: Record<string, string>;
  container: ContainerOptions;
  /** Whether all the host's programs are shown, or only what the command needs. */
  hostTools: boolean;
  /** Whether the user's own set-up for the agents comes along. */
  agentSettings: boolean;
  /** A private folder for what is worth remembering between runs about the host's caches. */
  notesFolder?: string;
}

/** What a kind of sandbox is given to start one command. */
export interface Launch {
  /** Parents come before what lies in them. Includes the sockets and the masks. */
  layers: Layer[];
  links: Link[];
  env: Record<string, string>;
  /** Text for the shim to write, by a path in the home or in a fresh folder. */
  files: Record<string, string>;
  /** The user's mounts in the sandbox's home, in which the shim writes none of the agents' settings. */
  mountedPaths: string[] | undefined;
  /** Present if the sandbox cannot mount, and so has the working folder at another path. */
  movedWorkspace?: MovedWorkspace;
  stdio: [Descriptor, Descriptor, Descriptor];
  /** Whether one of the three streams is a terminal. */
  onTerminal: boolean;
  /** Returns a private folder on the host, which is removed when the command has ended. */
  scratch: () => string;
}

/**
 * A terminal sends these to a whole process group, and so do we: a shell script stops only when the program that it
 * waits for is interrupted too. Any other signal goes to the command alone, as `kill` would send it.
 */
export const TERMINAL_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGQUIT', 'SIGWINCH'];

export interface RunningSandbox {
  process: ChildProcess;
  /** The command's standard error, when it is captured. */
  stderr: Readable | null;
  /** The command's exit code. Rejects if the sandbox could not be made. */
  ended: Promise<number>;
  signal: (signal: NodeJS.Signals) => void;
  /** Whether the command gets the terminal's Ctrl-C without our help. */
  sharesTerminal: boolean;
}

/** How one ecosystem's tools are told that they have only their cache. */
export interface OfflineMode {
  /**
   * The hosts of the registry that they use here, as a lock file, the cache or a setting shows. Where that is not
   * known, any allowed host may be the registry.
   */
  registries?: () => string[];
  /** The project's files that may name other places to fetch from. */
  projectFiles: string[];
  env?: Record<string, string | undefined>;
  /** Text by path in the home. */
  files?: Record<string, string>;
  /** Variables with which the tools use the cache first and the network for the rest, if they have such a mode. */
  cacheFirst?: Record<string, string>;
  /** As in `HostView`, but only for a command that was offline. */
  notesOnChange?: Record<string, string>;
}

/** What a sandbox shows of the host besides the user's mounts. */
export interface HostView {
  /** Secrets under these mounts are masked, as under the user's. */
  mounts: Mount[];
  links: Link[];
  /** Empty, writable folders at the host's paths, for tools that write beside their caches. */
  fresh: string[];
  env: Record<string, string>;
  files: Launch['files'];
  /** Files beside tools that may hold credentials, each with the text that is shown in its place. */
  credentialFiles: Record<string, string>;
  /** Parts of the project that a tool would destroy in this sandbox. */
  readOnly: string[];
  /** Each with the text of the host's settings for those tools, which may name a registry. */
  offline: (OfflineMode & { settings: string })[];
  /** By a file's name, what to tell the user if the command has changed such a file. */
  notesOnChange: Record<string, string>;
  warnings: string[];
}

export const NO_VIEW: HostView = {
  mounts: [],
  links: [],
  fresh: [],
  env: {},
  files: {},
  credentialFiles: {},
  readOnly: [],
  offline: [],
  notesOnChange: {},
  warnings: [],
};

export interface PreparedSandbox {
  /** Who runs the command. By default, the user who runs this process. */
  user?: SandboxUser;
  view: HostView;
  /** For a sandbox whose home lies in the command's scratch folder. */
  homeIn?: (scratch: string) => string;
  launch: (launch: Launch) => RunningSandbox | Promise<RunningSandbox>;
  /** Prepares a plainer form of the sandbox, to try if this one could not be made. */
  fallback?: () => Promise<PreparedSandbox>;
}

/** A kind of sandbox. It checks all it can before a run starts. If it cannot work, its error says what to do. */
export type Sandbox = (
  request: SandboxRequest,
  project: Project,
  checkSecrets: SecretCheck,
) => Promise<PreparedSandbox>;
