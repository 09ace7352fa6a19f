// What is stored of a workspace, so that its work can be brought back after a crash.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  childrenOf,
  describeError,
  errorCode,
  isAlive,
  quoted,
  UserError,
  type ProcessIdentity,
} from '@llm-proxy/base';
import { fromRaw, type RawPath } from '../files/raw-path.ts';
import { rootsOverlap } from '../files/reach.ts';
import { borrowedFolders, type PrivateRepository } from '../git/private-repository.ts';
import type { Baseline } from '../guard/baseline.ts';

/** session.json, format 2, of one command that writes real folders. It goes when the work has come back. */
export interface LiveSession extends Baseline {
  v: 2;
  kind: 'live';
  runner: ProcessIdentity;
  /** The process that makes the host safe if the runner dies. */
  watchdog?: ProcessIdentity;
  repositories: PrivateRepository[];
  /** The real folders of objects that the sandbox borrows, by their paths there. */
  borrowed: Record<string, string>;
  /** What its agent left has been looked at, and only git's work is still to come back. */
  isSecured?: boolean;
  /** Files that hold a secret, which are never stored. */
  masked: string[];
  /** The temporary folder around the repository, for which the sandbox has a folder in this session's. */
  tempParent?: string;
}

/** session.json, format 2, of a copy. It lasts until it is applied or discarded. */
export interface CopySession {
  v: 2;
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
  /** The text that each `.git` file had, by its path from the top. */
  gitFiles: Record<RawPath, string>;
  /** As in a live session. */
  tempParent?: string;
}

/** Where the caller wants one run's work kept. */
export interface Storage {
  /** Holds all workspaces, and is hidden from every sandbox. */
  store: string;
  /** The run's name there. */
  name: string;
  /** The run's name for people. */
  label: string;
  /** The run's own folder, for what may go when the run is pruned. */
  keep: string;
}

export const copyFolder = ({ store, name }: Storage): string => join(store, `${name}.copy`);

export const draftsOfCopy = (storage: Storage): string[] =>
  childrenOf(storage.store).filter((folder) => folder.startsWith(`${copyFolder(storage)}-draft-`));

/** For work that has no place to come back to. Only `discard` removes it. */
export const keptFolder = ({ store, name }: Storage): string => join(store, `${name}.kept`);

export const liveFolders = (store: string, name?: string): string[] =>
  childrenOf(store).filter(
    (folder) => /\.live-\w+$/.test(folder) && (name === undefined || basename(folder).startsWith(`${name}.live-`)),
  );

/** The run that a live folder is of, as people name it. */
export const runOf = (folder: string): string => basename(folder).replace(/@(\d+)\.live-\w+$/, '/$1');

export const hasStoredWork = (storage: Storage): boolean =>
  existsSync(copyFolder(storage)) ||
  liveFolders(storage.store, storage.name).length > 0 ||
  childrenOf(keptFolder(storage)).length > 0;

export function saveJson(path: string, value: unknown): void {
  writeFileSync(`${path}.new`, `${JSON.stringify(value)}\n`);
  renameSync(`${path}.new`, path);
}

export const saveSession = (folder: string, session: LiveSession | CopySession): void =>
  saveJson(join(folder, 'session.json'), session);

/** Undefined if it is gone, or was never finished. */
export function readJson<T>(path: string, newestFormat: number): (T & { v: number }) | undefined {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8')) as T & { v: number };
    if (stored.v >= 1 && stored.v <= newestFormat) return stored;
    throw new Error('it is in a format that this release does not know');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw new UserError(
      'bad_state',
      `Cannot read ${quoted(path)}: ${describeError(error)}. Upgrade, or move its folder away.`,
    );
  }
}

export function readCopySession(folder: string): CopySession | undefined {
  const stored = readJson<Omit<CopySession, 'v' | 'gitFiles'>>(join(folder, 'session.json'), 2);
  return stored && { gitFiles: {}, ...stored, v: 2 };
}

export function readLiveSession(folder: string): LiveSession | undefined {
  const stored = readJson<Omit<LiveSession, 'v'> & { known?: RawPath[] }>(join(folder, 'session.json'), 2);
  if (stored?.v !== 1) return stored && { ...stored, v: 2 };
  // Format 1 gave the sandbox none of the repositories that it knew, and named them by their paths.
  const closed = [...(stored.known ?? []).map(fromRaw), ...stored.repositories.map(({ gitDir }) => gitDir)];
  const isSecured = ['notes', 'left'].some((name) => existsSync(join(folder, name)));
  const unrecorded = {
    parts: [],
    lookalikes: [],
    startedMs: 0,
    borrowed: borrowedFolders(stored.repositories),
    masked: [],
  };
  // Its identities began with the device's number.
  const controls = stored.controls.map((each) => ({ ...each, identity: each.identity?.replace(/^\d+ /, '') }));
  return { ...stored, ...unrecorded, v: 2, controls, guarded: stored.repositories, closed, isSecured };
}

/** A runner that gives a session up makes this file, since its process may live on. */
export const givenUpMark = (folder: string): string => join(folder, 'left');

export const isRunning = (folder: string, { runner }: LiveSession): boolean =>
  isAlive(runner) && !existsSync(givenUpMark(folder));

export interface OtherCommand {
  folder: string;
  session: LiveSession;
}

/** The stored commands that could write some of these folders. One that cannot be read is left to `apply` to report. */
export function commandsIn(store: string, roots: string[]): OtherCommand[] {
  return liveFolders(store).flatMap((folder) => {
    try {
      const session = readLiveSession(folder);
      return session && rootsOverlap(session.roots, roots) ? [{ folder, session }] : [];
    } catch {
      return [];
    }
  });
}

/** Its agent may still write, or what that left has yet to be looked at by a process that is alive. */
export const isUnderWay = ({ folder, session }: OtherCommand): boolean =>
  !session.isSecured && (isRunning(folder, session) || (!!session.watchdog && isAlive(session.watchdog)));
