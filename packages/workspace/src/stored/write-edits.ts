// Writes a copy's edits into the real folder.
import { chmodSync, mkdirSync, readFileSync, readlinkSync } from 'node:fs';
import type { Edit } from '../after/read-copy.ts';
import { foldersAbove, onDisk, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import { blobId } from '../git/objects.ts';
import { blobFile, writeBlobs } from '../git/trees.ts';
import type { Snapshots } from '../store/snapshot.ts';
import { isBlocked, obstacleAbove, type FileTransaction } from './file-transaction.ts';

export interface Places {
  /** What the edits' paths begin at, on the host and in the copy. */
  top: RawPath;
  copy: RawPath;
  objectFormat: string;
}

/** In the form of an edit's sides. */
export function hostEntry(path: RawPath, { top, objectFormat }: Places): string | undefined {
  const file = `${top}/${path}`;
  const stats = obstacleAbove(file, top) === undefined ? lstatOf(file) : undefined;
  if (!stats || stats.isDirectory()) return undefined;
  if (stats.isSymbolicLink()) return `120000 ${blobId(readlinkSync(onDisk(file), 'buffer'), objectFormat)} 0`;
  if (!stats.isFile()) return 'special';
  return `${stats.mode & 0o100 ? '100755' : '100644'} ${blobId(readFileSync(onDisk(file)), objectFormat)} 0`;
}

/** The edits that are still to be made, and the paths at which the host has changed too. */
export function checkEdits(edits: Edit[], places: Places): { pending: Edit[]; conflicts: RawPath[] } {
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
  { top }: Places,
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
    keepMode(target, blobFile(drafts, n));
    files.write(blobFile(drafts, n), target);
  }
}

/** A file that is replaced keeps its mode. Of the new one's only "executable" counts, as in git. */
export function keepMode(old: RawPath, draft: RawPath): void {
  const [was, is] = [lstatOf(old), lstatOf(draft)];
  if (!was?.isFile() || !is?.isFile()) return;
  const plain = was.mode & 0o666;
  chmodSync(onDisk(draft), is.mode & 0o100 ? plain | ((plain & 0o444) >> 2) : plain);
}

/** Removes the folders that deletions have emptied, and that the copy does not have either. */
export function removeEmptied(edits: Edit[], { top, copy }: Places, files: FileTransaction): void {
  const folders = new Set(edits.flatMap(({ path, after }) => (after ? [] : foldersAbove(path))));
  for (const folder of [...folders].sort().reverse())
    if (!lstatOf(`${copy}/${folder}`)) files.removeIfEmpty(`${top}/${folder}`);
}
