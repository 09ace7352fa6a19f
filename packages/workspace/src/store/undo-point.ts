// An undo point, format 1: how the real folders stood before one command, and what differed after it.
// Its folder holds start.json, end.json, `files/N` for saved files, and a sterile repository `git-N` for each checkout.
import { readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { childrenOf } from '@llm-proxy/base';
import { onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import type { WritableArea } from '../files/reach.ts';
import { lstatOf } from '../files/tree.ts';
import { blobId } from '../git/objects.ts';
import type { Repository } from '../git/repository.ts';
import type { KnownPart } from '../guard/baseline.ts';
import { readJson, type Storage } from './manifest.ts';

const MOST_HASHED_BYTES = 4 * 1024 * 1024;

/** The refs of a mount's own repository. Other repositories are put back file by file. */
export interface GitState {
  head: string;
  refs: [name: string, id: string][];
  /** The stash's reflog. */
  stash: string;
}

export interface SavedCheckout extends Repository {
  objectFormat: string;
  /** Only for a mount's own repository. */
  state?: GitState;
}

export type FolderFacts = [inode: number, mode: number];

export function folderFacts(folder: RawPath): FolderFacts {
  const stats = lstatOf(folder);
  return [stats?.ino ?? 0, (stats?.mode ?? 0) & 0o7777];
}

export interface UndoStart extends WritableArea {
  v: 1;
  /** Real git folders that the sandbox does not have. */
  closed: string[];
  /** Each has a `git-N`, with its index and the list `unchanged` of the files that were as git has them. */
  checkouts: SavedCheckout[];
  gitFolders: RawPath[];
  folders: Record<RawPath, FolderFacts>;
  /** The number of each saved file. */
  saved: Record<RawPath, number>;
  /** The identity of each file, and folder of packages, that is not saved. It is empty if it was not looked up. */
  unsaved: Record<RawPath, string>;
  /** The files that hold a secret. They are never saved, wherever they are moved. */
  masked: RawPath[];
  /** The parts that the nested repositories had at the start. When `undo` puts one back, it is not disarmed. */
  parts: Pick<KnownPart, 'path' | 'fingerprint'>[];
}

/** Where a file's content from before the command is: in `files`, or in a checkout's repository. */
export type Source = { saved: number } | { checkout: number; entry: string };

export interface UndoEdit {
  path: RawPath;
  /** Missing if there was no file. */
  source?: Source;
  /** From `signatureOf`. Each is missing where there was no file. */
  before?: string;
  after?: string;
  /** Only for an index: the number of its saved copy from after the command. Even `git status` rewrites an index. */
  savedAfter?: number;
}

export interface UndoEnd {
  v: 1;
  endedMs: number;
  edits: UndoEdit[];
  /** What was not saved, and was moved. */
  moves: { was: RawPath; now: RawPath; identity: string }[];
  /** What was not saved, and was added, changed or deleted. */
  leftOut: RawPath[];
  addedFolders: RawPath[];
  /** The earlier mode of each folder that was removed, or whose mode changed. */
  changedFolders: Record<RawPath, number>;
  /** New git objects. `undo` leaves them in their repositories, where they harm nothing. */
  addedObjects: RawPath[];
  gitFolders: RawPath[];
  /** By the checkout's number. Its index is `git-N/index-after`, unless that did not change. */
  states: Record<number, GitState>;
  /** What to put back, where that is not the start's state, because the user worked in git beside the agent. */
  targets?: Record<number, GitState>;
}

export const undoPointsFolder = ({ keep }: Storage): string => join(keep, 'undo');
export const undoPointOf = (storage: Storage, liveFolder: string): string =>
  join(undoPointsFolder(storage), liveFolder.slice(liveFolder.lastIndexOf('-') + 1));
export const savedFile = (point: string, n: number): RawPath => toRaw(join(point, 'files', String(n)));
export const checkoutFolderIn = (point: string, n: number): string => join(point, `git-${n}`);

export const readUndoStart = (point: string): UndoStart | undefined =>
  readJson<UndoStart>(join(point, 'start.json'), 1);
export const readUndoEnd = (point: string): UndoEnd | undefined => readJson<UndoEnd>(join(point, 'end.json'), 1);

/** The undo points of the commands that have ended, newest first. */
export function endedUndoPoints(storage: Storage): { point: string; start: UndoStart; end: UndoEnd }[] {
  const points = childrenOf(undoPointsFolder(storage)).flatMap((point) => {
    const end = readUndoEnd(point);
    const start = end && readUndoStart(point);
    return end && start ? { point, start, end } : [];
  });
  return points.sort((a, b) => b.end.endedMs - a.end.endedMs);
}

export const isHashed = (path: RawPath): boolean => (lstatOf(path)?.size ?? 0) <= MOST_HASHED_BYTES;

/** Tells one state of a file from another: as git would, or for a large file by its size and time. */
export function signatureOf(path: RawPath): string | undefined {
  const stats = lstatOf(path);
  if (!stats || stats.isDirectory()) return undefined;
  if (stats.isSymbolicLink()) return `120000 ${blobId(readlinkSync(onDisk(path), 'buffer'), 'sha1')}`;
  const mode = stats.mode.toString(8);
  try {
    if (stats.isFile() && stats.size <= MOST_HASHED_BYTES)
      return `${mode} ${blobId(readFileSync(onDisk(path)), 'sha1')}`;
  } catch {
    // A file that cannot be read gets the signature of a large one.
  }
  return `${mode} ${stats.size} ${Math.round(stats.mtimeMs / 10)}`;
}
