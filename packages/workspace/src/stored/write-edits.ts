// Writes a copy's edits into the real folder: all of them or none, and through no link.
import {
  chmodSync,
  lchownSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { blobId } from '../git/objects.ts';
import { foldersAbove, fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, lstatOf, removeTree, walkRaw } from '../files/tree.ts';
import { copyEntry, ownerOf } from '../files/write.ts';
import type { Edit } from '../after/read-copy.ts';

export interface Places {
  /** What the edits' paths begin at, on the host and in the copy. */
  top: RawPath;
  copy: RawPath;
  workdir: RawPath;
  objectFormat: string;
}

/** In the form of an edit's sides. Behind a link or a file there is nothing of this folder. */
function hostEntry(path: RawPath, { top, objectFormat }: Places): string | undefined {
  if (!foldersAbove(path).every((folder) => lstatOf(`${top}/${folder}`)?.isDirectory())) return undefined;
  const [file, stats] = [onDisk(`${top}/${path}`), lstatOf(`${top}/${path}`)];
  if (!stats || stats.isDirectory()) return undefined;
  if (stats.isSymbolicLink()) return `120000 ${blobId(readlinkSync(file, 'buffer'), objectFormat)} 0`;
  return stats.isFile()
    ? `${stats.mode & 0o100 ? '100755' : '100644'} ${blobId(readFileSync(file), objectFormat)} 0`
    : 'special';
}

/** The edits that are still to be made, and the paths at which the host has changed too. */
export function checkEdits(edits: Edit[], places: Places): { pending: Edit[]; conflicts: string[] } {
  const { top } = places;
  const entries = new Map(edits.map(({ path }) => [path, hostEntry(path, places)]));
  const pending = edits.filter(({ path, after }) => entries.get(path) !== after);
  const removed = new Set(pending.flatMap(({ path, after }) => (after ? [] : path)));

  const isBlocked = (path: RawPath): boolean => {
    const inTheWay = foldersAbove(path).find((folder) => !lstatOf(`${top}/${folder}`)?.isDirectory());
    if (inTheWay) return lstatOf(`${top}/${inTheWay}`) !== undefined && !removed.has(inTheWay);
    return [...filesOf(walkRaw(lstatOf(`${top}/${path}`)?.isDirectory() ? [`${top}/${path}`] : [], {}))].some(
      (file) => !removed.has(file.slice(top.length + 1)),
    );
  };
  const conflicts = pending.filter(
    ({ path, before, after }) => entries.get(path) !== before || (after && isBlocked(path)),
  );
  return { pending, conflicts: conflicts.map(({ path }) => fromRaw(path)) };
}

/** Makes the edits and then takes the step `rest`. If either fails, every file is put back. */
export async function writeEdits<T>(edits: Edit[], places: Places, name: string, rest: () => Promise<T>): Promise<T> {
  const { top, copy } = places;
  const holder = `${places.workdir}/.llm-proxy-apply-${name}`;
  const owner = ownerOf(fromRaw(places.workdir));
  const own = (path: RawPath): void => owner && lchownSync(onDisk(path), owner.uid, owner.gid);
  const undo: (() => void)[] = [];
  const move = (from: RawPath, to: RawPath): void => renameSync(onDisk(from), onDisk(to));
  const remove = (path: RawPath, backup: RawPath): void => {
    move(path, backup);
    undo.push(() => move(backup, path));
  };

  removeTree(fromRaw(holder));
  mkdirSync(onDisk(holder));
  try {
    // All that takes space is done first, beside the folder's own files.
    for (const [n, { path, after }] of edits.entries()) {
      const stats = after ? lstatOf(`${copy}/${path}`) : undefined;
      if (!stats) continue;
      copyEntry(`${copy}/${path}`, `${holder}/${n}`, Object.assign(stats, { mtimeMs: Date.now() }));
      own(`${holder}/${n}`);
      if (stats.isFile()) chmodSync(onDisk(`${holder}/${n}`), modeFor(`${top}/${path}`, stats.mode));
    }
    for (const [n, { path, after }] of edits.entries()) if (!after) remove(`${top}/${path}`, `${holder}/${n}.old`);
    for (const [n, { path, after }] of edits.entries()) {
      if (!after) continue;
      for (const folder of foldersAbove(path).map((above) => `${top}/${above}`)) {
        if (lstatOf(folder)?.isDirectory()) continue;
        mkdirSync(onDisk(folder));
        own(folder);
        undo.push(() => rmdirSync(onDisk(folder)));
      }
      const [target, backup] = [`${top}/${path}`, `${holder}/${n}.old`];
      if (lstatOf(target)?.isDirectory()) remove(target, backup);
      // A file is replaced in one step, so that a crash leaves the old one or the new.
      const replaces = lstatOf(target) !== undefined;
      if (replaces) linkSync(onDisk(target), onDisk(backup));
      move(`${holder}/${n}`, target);
      undo.push(() => (replaces ? move(backup, target) : rmSync(onDisk(target))));
    }
    const result = await rest();
    for (const { path, after } of edits) if (!after) removeEmptied(path, places);
    return result;
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  } finally {
    removeTree(fromRaw(holder));
  }
}

/** Of the agent's mode only "executable" counts, as in git. */
function modeFor(target: RawPath, agentsMode: number): number {
  const stats = lstatOf(target);
  const plain = (stats?.isFile() ? stats.mode : 0o644) & 0o666;
  return agentsMode & 0o100 ? plain | ((plain & 0o444) >> 2) : plain;
}

function removeEmptied(path: RawPath, { top, copy }: Places): void {
  for (const folder of foldersAbove(path).reverse()) {
    const isEmpty =
      [...foldersAbove(folder), folder].every((each) => lstatOf(`${top}/${each}`)?.isDirectory()) &&
      readdirSync(onDisk(`${top}/${folder}`)).length === 0;
    if (isEmpty && !lstatOf(`${copy}/${folder}`)) rmdirSync(onDisk(`${top}/${folder}`));
  }
}
