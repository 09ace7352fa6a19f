// What is stored of a workspace, so that its work can be brought back after a crash.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  childrenOf,
  describeError,
  errorCode,
  isWithin,
  quoted,
  UserError,
  type ProcessIdentity,
} from '@llm-proxy/base';
import type { RawPath } from '../files/raw-path.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import type { ControlFile } from '../guard/control-files.ts';

/** Where an agent can write. */
export interface Reach {
  roots: string[];
  /** Folders in them that it does not see. */
  hidden: string[];
}

/** How the host stood before an agent's writes. */
export interface Baseline extends Reach {
  home: string;
  /** The places in which git found a repository. */
  known: RawPath[];
  controls: ControlFile[];
}

/** session.json, format 1, of one command that writes real folders. It goes when the work has come back. */
export interface LiveSession extends Baseline {
  v: 1;
  kind: 'live';
  runner: ProcessIdentity;
  repositories: PrivateRepository[];
}

/** session.json, format 1, of a copy. It lasts until it is applied. */
export interface CopySession {
  v: 1;
  kind: 'copy';
  workdir: string;
  /** The top of the working folder's repository, or else that folder. `tree` stands for it. */
  top: string;
  repositories: PrivateRepository[];
  objectFormat: string;
  /** The copy has stand-ins for these, which never come back. */
  masked: string[];
  /** Nor do changes to these, from which a later run takes its settings. */
  locked: string[];
  hidden: string[];
}

/** Where the caller wants one run's work kept. */
export interface Storage {
  /** Holds all workspaces, and is hidden from every sandbox. */
  store: string;
  /** The run's name there. */
  name: string;
  /** The run's name for people. */
  label: string;
  /** For what outlasts a workspace. */
  keep: string;
}

export const copyFolder = (store: string, name: string): string => join(store, `${name}.copy`);

export const liveFolders = (store: string, name?: string): string[] =>
  childrenOf(store).filter(
    (folder) => /\.live-\w+$/.test(folder) && (name === undefined || basename(folder).startsWith(`${name}.live-`)),
  );

export const hasStoredWork = ({ store, name }: Storage): boolean =>
  existsSync(copyFolder(store, name)) || liveFolders(store, name).length > 0;

export function saveSession(folder: string, session: LiveSession | CopySession): void {
  writeFileSync(join(folder, 'session.new'), `${JSON.stringify(session)}\n`);
  renameSync(join(folder, 'session.new'), join(folder, 'session.json'));
}

/** Undefined if it is gone, or was never finished. */
export function readSession<T extends LiveSession | CopySession>(folder: string): T | undefined {
  const path = join(folder, 'session.json');
  try {
    const session = JSON.parse(readFileSync(path, 'utf8')) as T;
    if (session.v === 1) return session;
    throw new Error('it is not in format 1');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw new UserError(
      'bad_state',
      `Cannot read ${quoted(path)}: ${describeError(error)}. Upgrade, or move its folder away.`,
    );
  }
}

/** The deepest root or hidden folder above a path decides. */
export function canWrite({ roots, hidden }: Reach, path: string): boolean {
  const depthIn = (folders: string[]): number =>
    Math.max(-1, ...folders.map((folder) => (isWithin(path, folder) ? folder.length : -1)));
  return depthIn(roots) !== -1 && depthIn(roots) >= depthIn(hidden);
}
