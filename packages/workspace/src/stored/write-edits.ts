// Writes a copy's edits into the real folder.
import { chmodSync, mkdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Edit } from '../after/read-copy.ts';
import { foldersAbove, onDisk, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, walkRaw } from '../files/tree.ts';
import { blobId } from '../git/objects.ts';
import { blobFile, writeBlobs } from '../git/trees.ts';
import type { Snapshots } from '../store/snapshot.ts';
import { isBlocked, obstacleAbove, type FileTransaction } from './file-transaction.ts';

export interface CopyPaths {
  /** The folder on the host that the edits' paths are relative to. */
  top: RawPath;
  /** The same folder in the copy. */
  copy: RawPath;
  objectFormat: string;
}

/**
 * The host's file as `MODE ID 0`, to compare with an `Edit`. Undefined if there is none,
 * and `special` for a FIFO or the like.
 */
export function hostEntry(path: RawPath, { top, objectFormat }: CopyPaths): string | undefined {
  const file = `${top}/${path}`;
  const stats = obstacleAbove(file, top) === undefined ? lstatOf(file) : undefined;
  if (!stats || stats.isDirectory()) return undefined;
  if (stats.isSymbolicLink()) return `120000 ${blobId(readlinkSync(onDisk(file), 'buffer'), objectFormat)} 0`;
  if (!stats.isFile()) return 'special';
  return `${stats.mode & 0o100 ? '100755' : '100644'} ${blobId(readFileSync(onDisk(file)), objectFormat)} 0`;
}

/** The edits that are still to be made, and the paths at which the host has changed too. */
export function checkEdits(edits: Edit[], places: CopyPaths): { pending: Edit[]; conflicts: RawPath[] } {
  const { top } = places;
  const entries = new Map(edits.map(({ path }) => [path, hostEntry(path, places)]));
  const pending = edits.filter(({ path, after }) => entries.get(path) !== after);
  const removed = new Set(pending.flatMap(({ path, after }) => (after ? [] : `${top}/${path}`)));
  const conflicts = pending.filter(
    ({ path, before, after }) => entries.get(path) !== before || (after && isBlocked(`${top}/${path}`, top, removed)),
  );
  return { pending, conflicts: conflicts.map(({ path }) => path) };
}

export async function writeEdits(
  edits: Edit[],
  { top, copy }: CopyPaths,
  snapshots: Snapshots,
  files: FileTransaction,
): Promise<void> {
  const written = edits.flatMap(({ path, after }) => (after ? { target: `${top}/${path}`, entry: after } : []));
  const [first] = written;
  const drafts = first ? files.draftFor(first.target) : '';
  if (first) mkdirSync(onDisk(drafts));
  await writeBlobs(
    snapshots.reader,
    snapshots.home,
    written.map(({ entry }) => entry),
    drafts,
  );

  for (const { path, after } of edits) if (!after) files.remove(`${top}/${path}`);
  for (const [n, { target }] of written.entries()) {
    const isNew = !lstatOf(target);
    const newFolders = foldersAbove(target.slice(top.length + 1)).filter((folder) => !lstatOf(`${top}/${folder}`));
    keepMode(target, blobFile(drafts, n));
    if (isNew) keepRestrictions(copy + target.slice(top.length), blobFile(drafts, n));
    files.write(blobFile(drafts, n), target);
    for (const folder of newFolders) keepRestrictions(`${copy}/${folder}`, `${top}/${folder}`);
  }
}

/** What was private or read-only in the copy, such as a secret that was renamed, stays so. */
function keepRestrictions(inCopy: RawPath, made: RawPath): void {
  const original = lstatOf(inCopy);
  const stats = lstatOf(made);
  if (!original || !stats || stats.isSymbolicLink()) return;
  let mode = stats.mode & 0o7777;
  if ((original.mode & 0o077) === 0) mode &= ~0o077;
  if ((original.mode & 0o222) === 0 && stats.isFile()) mode &= ~0o222;
  chmodSync(onDisk(made), mode);
}

/** A replaced file keeps its mode. Only whether it is executable comes from the new file, as in git. */
export function keepMode(old: RawPath, draft: RawPath): void {
  const was = lstatOf(old);
  const is = lstatOf(draft);
  if (!was?.isFile() || !is?.isFile()) return;
  const readWriteBits = was.mode & 0o666;
  const executeWhereReadable = (readWriteBits & 0o444) >> 2;
  chmodSync(onDisk(draft), is.mode & 0o100 ? readWriteBits | executeWhereReadable : readWriteBits);
}

/**
 * Removes the folders that deletions have emptied, and that the copy does not have either.
 * Returns those that are not empty.
 */
export function removeEmptied(edits: Edit[], { top, copy }: CopyPaths, files: FileTransaction): RawPath[] {
  const above = new Set(edits.flatMap(({ path, after }) => (after ? [] : foldersAbove(path))));
  const removedInCopy = [...above].filter((folder) => !lstatOf(`${copy}/${folder}`));
  const isFolder = (folder: RawPath): boolean =>
    obstacleAbove(`${top}/${folder}`, top) === undefined && !!lstatOf(`${top}/${folder}`)?.isDirectory();
  const outermost = removedInCopy.filter((folder) => !removedInCopy.includes(dirname(folder)) && isFolder(folder));
  const inside = walkRaw(
    outermost.map((folder) => `${top}/${folder}`),
    { skip: (_path, name) => isDotGit(name) },
  );
  for (const folder of [...inside.keys()].sort().reverse()) files.removeIfEmpty(folder);
  return outermost.filter(isFolder);
}
