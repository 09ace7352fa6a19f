// Walks and removes folders in which an agent may have left links, odd names and closed modes.
import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, rmSync, type Dirent, type Stats } from 'node:fs';
import { errorCode, quoted, STANDARD_PATH } from '@llm-proxy/base';
import { OWNER_RWX } from './modes.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from './raw-path.ts';

/** The entries of each folder, parents first. Their names are raw too. */
export type Tree = Map<RawPath, Dirent[]>;

export interface WalkOptions {
  skip?: (folder: RawPath, name: RawPath) => boolean;
  /** Opens folders of ours that were made unreadable, as an agent would do to hide something. */
  force?: boolean;
}

/** Some file systems ignore case. */
export const isDotGit = (name: string): boolean => name.length === 4 && name.toLowerCase() === '.git';

/** Follows no link. A root that is one counts as an empty folder. */
export const walk = (roots: string[], options: WalkOptions = {}): Tree => walkRaw(roots.map(toRaw), options);

export function walkRaw(roots: RawPath[], { skip, force }: WalkOptions): Tree {
  const tree: Tree = new Map();
  const pending = [...roots];
  const rootSet = new Set(roots);
  while (pending.length > 0) {
    const folder = pending.pop() ?? '';
    if (tree.has(folder)) continue;
    const isLink = rootSet.has(folder) && lstatOf(folder)?.isSymbolicLink();
    const entries = isLink ? [] : list(folder, force);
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
    // With `/.` at the end, the call also fails for a folder that can be listed but not entered.
    return readdirSync(onDisk(`${folder}/.`), { withFileTypes: true, encoding: 'latin1' });
  } catch (error) {
    const wasReopened = force && errorCode(error) === 'EACCES' && restoreOwnerAccess(folder);
    return wasReopened ? list(folder) : [];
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
export function restoreOwnerAccess(folder: RawPath): boolean {
  const stats = lstatOf(folder);
  try {
    if (stats?.isDirectory() && (stats.mode & OWNER_RWX) !== OWNER_RWX)
      chmodSync(onDisk(folder), stats.mode | OWNER_RWX);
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
  } catch (error) {
    if (errorCode(error) === 'ENAMETOOLONG') return removeDeepTree(path);
    for (const folder of walkRaw([path], { force: true }).keys()) restoreOwnerAccess(folder);
    try {
      rmSync(onDisk(path), { recursive: true, force: true });
    } catch (again) {
      if (errorCode(again) !== 'ENAMETOOLONG') throw again;
      removeDeepTree(path);
    }
  }
}

/** Node cannot name a path of over 4,096 bytes, and an agent can make one. These programs work by descriptor. */
function removeDeepTree(path: RawPath): void {
  const options = { env: { PATH: STANDARD_PATH.join(':') }, stdio: 'ignore' } as const;
  spawnSync('chmod', ['-R', 'u+rwX', '--', fromRaw(path)], options);
  spawnSync('rm', ['-rf', '--', fromRaw(path)], options);
  if (lstatOf(path)) throw new Error(`${quoted(fromRaw(path))} cannot be removed`);
}

/**
 * Identifies a file wherever it is moved. An inode's number can be reused, so the time of birth is added.
 * The device's number is left out, since it may change with a reboot.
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
