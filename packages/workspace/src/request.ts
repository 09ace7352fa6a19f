// The types that this package shares with its callers: the request for a workspace, and the mounts that it answers
// with.
import type { Environment, Move } from '@llm-proxy/base';

export interface Mount {
  source: string;
  target: string;
  writable: boolean;
  /**
   * A `mask` is laid over a secret, and a `socket` is one of the files by which the run is reached.
   * A `cache` looks writable, but the writes go to a throwaway layer and never to its source.
   * What we `made` for the sandbox, such as a copy, may lack the folders that other layers are mounted on.
   * `support` is ours too, and for the shim or an agent's settings.
   */
  role?: 'mask' | 'socket' | 'cache' | 'made' | 'support';
  /** Of a cache: the paths in it, from its source, that the sandbox must not have. */
  leaveOut?: string[];
}

export const writableSources = (mounts: Mount[]): string[] =>
  mounts.flatMap(({ source, writable }) => (writable ? [source] : []));

export const WORKSPACE_MODES = ['live', 'copy', 'shared'] as const;
export type WorkspaceMode = (typeof WORKSPACE_MODES)[number];

/** A value of `--hide`. */
export interface HidePattern {
  /** With no slash it matches a name at any depth, and otherwise a path from the working folder. */
  glob: string;
  /** Whether it is worth a warning if nothing matches. One in a config file is meant for many projects. */
  warnIfUnmatched: boolean;
}

export interface WorkspaceRequest {
  workdir: string;
  /** The working folder, then each `--mount`. */
  mounts: Mount[];
  hide: HidePattern[];
  hostEnv: Environment;
  /** The size limit of each temporary folder, as in `512m`. */
  tmpSize?: string;
  workspace?: WorkspaceMode;
  /** Whether this kind of sandbox can mount anything. If not, it works in a copy, at the copy's own path. */
  canMount: boolean;
  /** Whether it can show a folder at another path than the host's. */
  canMoveMounts: boolean;
}

/**
 * The files in the user's mounts, and in the folders between the working folder and its repository's top. An agent can write them, so they may only select among the tools that the host
 * offers.
 */
export interface Project {
  /** The folders that hold a file of one of these names. */
  foldersWith: (...names: string[]) => string[];
}

/** Who the command is, as the host sees it. */
export interface SandboxUser {
  uid: number;
  gid: number;
  isContainer: boolean;
  /** Whether the user's files were lent to the sandbox's user by `chown`. */
  filesWereLent?: () => boolean;
  /** Names a step that must have ended before lent files go back to root. */
  beforeGivingBack?: (step: () => Promise<unknown>) => void;
}

/** The folder in the sandbox that holds the real objects that private git folders borrow. */
export const GIT_ROOT = '/llm-git';

/** Where a sandbox that cannot mount finds the working folder. */
export interface MovedWorkspace {
  workdir: string;
  moves: Move[];
}

/**
 * pnpm 10.34 writes in its store at every install, and refuses a `node_modules` that was made from another store. So
 * where no overlay can be mounted, the copy's record and pnpm's setting both name this one, from the project's top.
 */
export const PNPM_STORE_IN_COPY = 'node_modules/.pnpm-store';
