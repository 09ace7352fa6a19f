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
export interface LiveManifest extends Baseline {
  v: 2;
  kind: 'live';
  runner: ProcessIdentity;
  /** The process that makes the host safe if the runner dies. */
  watchdog?: ProcessIdentity;
  repositories: PrivateRepository[];
  /** The real folders of objects that the sandbox borrows, by their paths there. */
  borrowed: Record<string, string>;
  /** The folders have been disarmed, and only git's work is still to come back. */
  isSecured?: boolean;
  /** Files that hold a secret, which are never stored. */
  masked: string[];
  /**
   * A temporary folder that holds the repository.
   * The sandbox gets `temp-parent` of this workspace's folder in its place.
   */
  tempParent?: string;
}

/** session.json, format 2, of a copy. It lasts until it is applied or discarded. */
export interface CopyManifest {
  v: 2;
  kind: 'copy';
  workdir: string;
  /** The top of the working folder's repository, or else that folder. Its copy is the folder `tree`. */
  top: string;
  repositories: PrivateRepository[];
  objectFormat: string;
  /** Files that hold a secret. The copy has masks in their place, which never come back. */
  masked: string[];
  /** Files from which a later run takes its settings. Changes to them never come back. */
  locked: string[];
  hidden: string[];
  /** The text that each `.git` file had, by its path from the top. */
  gitFiles: Record<RawPath, string>;
  /** See `findBuildFolders`. */
  buildFolders?: RawPath[];
  /** As in a live manifest. */
  tempParent?: string;
}

/** Where the caller wants one run's work kept. */
export interface Storage {
  /** Holds all workspaces, and is hidden from every sandbox. */
  store: string;
  /** The run's name in `store`. */
  name: string;
  /** The run's name for people. */
  label: string;
  /** The run's own folder, for what may go when the run is pruned. */
  keep: string;
}

export const copyFolder = ({ store, name }: Storage): string => join(store, `${name}.copy`);

/** A copy that has this file stands in for `live`, and is applied when its last command ends. */
export const liveMarkIn = (folder: string): string => join(folder, 'stands-for-live');

export const draftsOfCopy = (storage: Storage): string[] =>
  childrenOf(storage.store).filter((folder) => folder.startsWith(`${copyFolder(storage)}-draft-`));

/** For work that has no place to come back to. Only `discard` removes it. */
export const keptFolder = ({ store, name }: Storage): string => join(store, `${name}.kept`);

export const liveFolders = (store: string, name?: string): string[] =>
  childrenOf(store).filter(
    (folder) => /\.live-\w+$/.test(folder) && (name === undefined || basename(folder).startsWith(`${name}.live-`)),
  );

/** The run that a live workspace's folder belongs to, as `RUN_ID/ATTEMPT`. */
export const runOf = (folder: string): string => basename(folder).replace(/@(\d+)\.live-\w+$/, '/$1');

export const hasStoredWork = (storage: Storage): boolean =>
  existsSync(copyFolder(storage)) ||
  liveFolders(storage.store, storage.name).length > 0 ||
  childrenOf(keptFolder(storage)).length > 0;

export function saveJson(path: string, value: unknown): void {
  writeFileSync(`${path}.new`, `${JSON.stringify(value)}\n`);
  renameSync(`${path}.new`, path);
}

export const saveManifest = (folder: string, manifest: LiveManifest | CopyManifest): void =>
  saveJson(join(folder, 'session.json'), manifest);

/** Undefined if the file is missing. Throws if it is damaged, or in a format newer than `newestFormat`. */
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

export function readCopyManifest(folder: string): CopyManifest | undefined {
  const stored = readJson<Omit<CopyManifest, 'v' | 'gitFiles'>>(join(folder, 'session.json'), 2);
  return stored && { gitFiles: {}, ...stored, v: 2 };
}

export function readLiveManifest(folder: string): LiveManifest | undefined {
  const stored = readJson<Omit<LiveManifest, 'v'> & { known?: RawPath[] }>(join(folder, 'session.json'), 2);
  if (stored?.v !== 1) return stored && { ...stored, v: 2 };
  // In format 1 the sandbox had no real git folder that existed at the start, and `known` listed their paths.
  const closed = [...(stored.known ?? []).map(fromRaw), ...stored.repositories.map(({ gitDir }) => gitDir)];
  const isSecured = ['notes', 'left'].some((name) => existsSync(join(folder, name)));
  const unrecorded = {
    parts: [],
    lookalikes: [],
    startedMs: 0,
    borrowed: borrowedFolders(stored.repositories),
    masked: [],
  };
  // In format 1 an identity began with the device's number.
  const controls = stored.controls.map((each) => ({ ...each, identity: each.identity?.replace(/^\d+ /, '') }));
  return { ...stored, ...unrecorded, v: 2, controls, guarded: stored.repositories, closed, isSecured };
}

/** A runner makes this file when it leaves its workspace to `apply`. With the library, its process may live on. */
export const givenUpMark = (folder: string): string => join(folder, 'left');

export const isRunning = (folder: string, { runner }: LiveManifest): boolean =>
  isAlive(runner) && !existsSync(givenUpMark(folder));

export interface OtherCommand {
  folder: string;
  manifest: LiveManifest;
}

/** The stored commands that could write some of these folders. One that cannot be read is left to `apply` to report. */
export function commandsIn(store: string, roots: string[]): OtherCommand[] {
  return liveFolders(store).flatMap((folder) => {
    try {
      const manifest = readLiveManifest(folder);
      return manifest && rootsOverlap(manifest.roots, roots) ? [{ folder, manifest }] : [];
    } catch {
      return [];
    }
  });
}

/** Whether a command's agent may still write, or its runner or watchdog is still to disarm the folders. */
export const isUnderWay = ({ folder, manifest }: OtherCommand): boolean =>
  !manifest.isSecured && (isRunning(folder, manifest) || (!!manifest.watchdog && isAlive(manifest.watchdog)));
