// Writes, copies and moves files with the right owner and mode.
import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  lchownSync,
  lutimesSync,
  mkdirSync,
  openSync,
  readlinkSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname } from 'node:path';
import { errorCode, uniqueSuffix } from '@llm-proxy/base';
import { PERMISSION_BITS, READ_BITS, SET_GROUP_ID, SET_USER_ID } from './modes.ts';
import { onDisk, toRaw, type RawPath } from './raw-path.ts';
import { lstatOf, restoreOwnerAccess, removeRaw, walk, walkRaw } from './tree.ts';

const COPY_BYTES = 256 * 1024;

export interface Owner {
  uid: number;
  gid: number;
}

/**
 * Who should own what we write in a folder, or undefined for ourselves. Root works in another user's repository as that
 * user.
 */
export function ownerOf(folder: RawPath): Owner | undefined {
  const { uid, gid } = statSync(onDisk(folder));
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

/** How what we make in a folder of the user's is owned and shared. The umask applies as usual. */
export interface Access {
  owner?: Owner;
  /** The bits that `core.sharedRepository` adds to a file's mode. */
  sharedBits?: number;
}

/** Gives a file or folder that we have just made the owner and mode that the user's git would have given it. */
export function applyAccess(path: RawPath, { owner, sharedBits }: Access): void {
  if (owner) lchownSync(onDisk(path), owner.uid, owner.gid);
  const stats = sharedBits ? lstatOf(path) : undefined;
  if (!sharedBits || !stats || stats.isSymbolicLink()) return;
  // As git does, let whoever may read a folder also enter it.
  const searchBits = (sharedBits & READ_BITS) >> 2;
  const folderBits = stats.isDirectory() ? SET_GROUP_ID | searchBits : 0;
  chmodSync(onDisk(path), (stats.mode & PERMISSION_BITS) | sharedBits | folderBits);
}

/** Replaces a file of the user's in one step, so that a crash leaves the old one or the new. The mode is kept. */
export function replaceFile(path: RawPath, access: Access, write: (fd: number) => void): void {
  makeFolders(dirname(path), access);
  const old = lstatOf(path);
  const draft = `${path}.${uniqueSuffix()}.lock`;
  const fd = openSync(onDisk(draft), 'wx');
  try {
    write(fd);
    if (old?.isFile()) fchmodSync(fd, old.mode & PERMISSION_BITS);
    fsyncSync(fd);
    applyAccess(draft, access);
    renameSync(onDisk(draft), onDisk(path));
  } finally {
    closeSync(fd);
    rmSync(onDisk(draft), { force: true });
  }
}

/** Copies a file's content alone, so that the new file's mode follows the umask. */
export function copyInto(from: string | Buffer, fd: number): void {
  const source = openSync(from, constants.O_RDONLY | constants.O_NOFOLLOW);
  const buffer = Buffer.allocUnsafe(COPY_BYTES);
  try {
    let size = readSync(source, buffer);
    while (size > 0) {
      writeFileSync(fd, buffer.subarray(0, size));
      size = readSync(source, buffer);
    }
  } finally {
    closeSync(source);
  }
}

/** The text has one character for each byte. */
export const replaceText = (path: RawPath, text: string, access: Access): void =>
  replaceFile(path, access, (fd) => writeFileSync(fd, text, 'latin1'));

/** Makes a folder and any that are missing above it. Returns the new folders, outermost first. */
export function makeFolders(path: RawPath, access: Access): RawPath[] {
  if (existsSync(onDisk(path))) return [];
  const above = makeFolders(dirname(path), access);
  mkdirSync(onDisk(path));
  applyAccess(path, access);
  return [...above, path];
}

/** Copies a file or a link with its mode and times, by which build tools and git know it to be unchanged. */
export function copyEntry(from: RawPath, to: RawPath, stats: Stats): void {
  if (stats.isSymbolicLink()) symlinkSync(readlinkSync(onDisk(from), 'buffer'), onDisk(to));
  else copyFileSync(onDisk(from), onDisk(to), constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
  lutimesSync(onDisk(to), stats.atimeMs / 1000, stats.mtimeMs / 1000);
}

/** Copies a file, a link, or a folder with the files and links in it. A setuid or setgid bit is not copied. */
export function copyTree(from: RawPath, to: RawPath, access: Access = {}): void {
  const copyOne = (path: RawPath): void => {
    const stats = lstatOf(path);
    const copy = to + path.slice(from.length);
    if (stats?.isDirectory()) mkdirSync(onDisk(copy));
    else if (stats?.isFile() || stats?.isSymbolicLink()) copyEntry(path, copy, stats);
    else return;
    const hasSetIdBit = (stats.mode & (SET_USER_ID | SET_GROUP_ID)) !== 0;
    if (stats.isFile() && hasSetIdBit) chmodSync(onDisk(copy), stats.mode & PERMISSION_BITS);
    applyAccess(copy, access);
  };
  copyOne(from);
  if (!lstatOf(from)?.isDirectory()) return;
  for (const [folder, entries] of walkRaw([from], { force: true }))
    for (const { name } of entries) copyOne(`${folder}/${name}`);
}

/** Renames, or copies and then removes when the two lie on different file systems. */
export function moveTree(from: RawPath, to: RawPath): void {
  mkdirSync(onDisk(dirname(to)), { recursive: true });
  restoreOwnerAccess(from);
  try {
    renameSync(onDisk(from), onDisk(to));
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
    copyTree(from, to);
    removeRaw(from);
  }
}

/** Gives a folder of ours to the user that the sandbox runs as. Only root ever has to. */
export function chownTree(folder: string, { uid, gid }: Owner): void {
  if (process.getuid?.() !== 0 || lstatOf(toRaw(folder))?.uid === uid) return;
  for (const [parent, entries] of walk([folder]))
    for (const { name } of entries) lchownSync(onDisk(`${parent}/${name}`), uid, gid);
  lchownSync(folder, uid, gid);
}
