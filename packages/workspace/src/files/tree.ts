import { chmodSync, lstatSync, readdirSync, rmSync, type Dirent, type Stats } from 'node:fs';
import { errorCode } from '@llm-proxy/base';
import { onDisk, toRaw, type RawPath } from './raw-path.ts';

/** The entries of each folder, parents first. Their names are raw too. */
export type Tree = Map<RawPath, Dirent[]>;

export interface Walk {
  skip?: (folder: RawPath, name: RawPath) => boolean;
  /** Opens folders of ours that were made unreadable, as an agent would do to hide something. */
  force?: boolean;
}

/** Some file systems ignore case. */
export const isDotGit = (name: string): boolean => name.length === 4 && name.toLowerCase() === '.git';

/** Follows no link. */
export const walk = (roots: string[], how: Walk = {}): Tree => walkRaw(roots.map(toRaw), how);

export function walkRaw(roots: RawPath[], { skip, force }: Walk): Tree {
  const tree: Tree = new Map();
  for (const pending = [...roots]; pending.length > 0;) {
    const folder = pending.pop() ?? '';
    if (tree.has(folder)) continue;
    const entries = list(folder, force);
    tree.set(folder, entries);
    for (const entry of entries) {
      if (entry.isDirectory() && !skip?.(`${folder}/${entry.name}`, entry.name))
        pending.push(`${folder}/${entry.name}`);
    }
  }
  return tree;
}

function list(folder: RawPath, force = false): Dirent[] {
  try {
    // Through the dot, so that a folder that can be listed but not entered fails too.
    return readdirSync(onDisk(`${folder}/.`), { withFileTypes: true, encoding: 'latin1' });
  } catch (error) {
    return force && errorCode(error) === 'EACCES' && makeOurs(folder) ? list(folder) : [];
  }
}

/** The files and links of a tree. */
export function* filesOf(tree: Tree): Generator<RawPath> {
  for (const [folder, entries] of tree)
    for (const entry of entries) if (entry.isFile() || entry.isSymbolicLink()) yield `${folder}/${entry.name}`;
}

export function lstatOf(path: RawPath): Stats | undefined {
  try {
    return lstatSync(onDisk(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Gives the owner full use of a folder again. */
export function makeOurs(folder: RawPath): boolean {
  const stats = lstatOf(folder);
  try {
    if (stats?.isDirectory() && (stats.mode & 0o700) !== 0o700) chmodSync(onDisk(folder), stats.mode | 0o700);
    return stats !== undefined;
  } catch {
    return false;
  }
}

/** Removes a folder of ours, whatever modes an agent left in it. */
export const removeTree = (path: string): void => removeRaw(toRaw(path));

export function removeRaw(path: RawPath): void {
  try {
    rmSync(onDisk(path), { recursive: true, force: true });
  } catch {
    for (const folder of walkRaw([path], { force: true }).keys()) makeOurs(folder);
    rmSync(onDisk(path), { recursive: true, force: true });
  }
}

/**
 * What a file is, wherever it is moved. Numbers of inodes are reused, but not with their time of birth.
 * The device's number is left out, since it may be another after a reboot.
 */
export function identityOf(path: RawPath): string | undefined {
  const stats = lstatOf(path);
  return stats && `${stats.ino} ${stats.birthtimeMs}`;
}

/** The part of a tree at and below one of its folders, without the folders that `skip` names. */
export function subTree(tree: Tree, top: RawPath, skip: (folder: RawPath) => boolean = () => false): Tree {
  const part: Tree = new Map();
  const folders = [top];
  for (const folder of folders) {
    const entries = tree.get(folder);
    if (!entries) continue;
    part.set(folder, entries);
    for (const entry of entries)
      if (entry.isDirectory() && !skip(`${folder}/${entry.name}`)) folders.push(`${folder}/${entry.name}`);
  }
  return part;
}

/** Differs once a file has been replaced or written, or a folder has gained or lost a name. */
export function stampOf(path: RawPath): string {
  const stats = lstatOf(path);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';
}
