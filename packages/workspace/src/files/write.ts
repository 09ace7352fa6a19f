import {
  chownSync,
  constants,
  copyFileSync,
  existsSync,
  lchownSync,
  lutimesSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname } from 'node:path';
import { onDisk, toRaw, type RawPath } from './raw-path.ts';
import { lstatOf, walk } from './tree.ts';

export interface Owner {
  uid: number;
  gid: number;
}

/** Who should own what we write in a folder, if not we: root works in another user's repository as that user. */
export function ownerOf(folder: string): Owner | undefined {
  const { uid, gid } = statSync(folder);
  return process.getuid?.() === 0 && uid !== 0 ? { uid, gid } : undefined;
}

/** Writes files of ours by name, with their folders. The text has one character for each byte. */
export function writeFiles(folder: string, files: Iterable<[string, string | undefined]>): void {
  for (const [name, text] of files) {
    if (text === undefined) continue;
    mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
    writeFileSync(`${folder}/${name}`, text, 'latin1');
  }
}

/** Replaces a file of the user's in one step, so that a crash leaves the old one or the new. */
export function replaceFile(path: string, owner: Owner | undefined, write: (draft: string) => void): void {
  makeFolders(dirname(path), owner);
  const draft = `${path}.${process.pid}.lock`;
  try {
    write(draft);
    if (owner) chownSync(draft, owner.uid, owner.gid);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

export const replaceText = (path: string, text: string, owner: Owner | undefined): void =>
  replaceFile(path, owner, (draft) => writeFileSync(draft, text, { encoding: 'latin1', flush: true }));

function makeFolders(path: string, owner: Owner | undefined): void {
  if (existsSync(path)) return;
  makeFolders(dirname(path), owner);
  mkdirSync(path);
  if (owner) chownSync(path, owner.uid, owner.gid);
}

/** Copies a file or a link with its mode and times, by which build tools and git know it to be unchanged. */
export function copyEntry(from: RawPath, to: RawPath, stats: Stats): void {
  if (stats.isSymbolicLink()) symlinkSync(readlinkSync(onDisk(from), 'buffer'), onDisk(to));
  else copyFileSync(onDisk(from), onDisk(to), constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
  lutimesSync(onDisk(to), stats.atimeMs / 1000, stats.mtimeMs / 1000);
}

/** Gives a folder of ours to the user that the sandbox runs as. Only root ever has to. */
export function handOver(folder: string, { uid, gid }: Owner): void {
  if (process.getuid?.() !== 0 || lstatOf(toRaw(folder))?.uid === uid) return;
  for (const [parent, entries] of walk([folder]))
    for (const { name } of entries) lchownSync(onDisk(`${parent}/${name}`), uid, gid);
  lchownSync(folder, uid, gid);
}
