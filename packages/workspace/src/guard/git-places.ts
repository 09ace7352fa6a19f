// The places in which git would find a repository.
import { rmSync, type Dirent } from 'node:fs';
import { dirname } from 'node:path';
import { isWithinAny } from '@llm-proxy/base';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, restoreOwnerAccess, walkRaw, type Tree } from '../files/tree.ts';

export interface GitPlaces {
  /** Each `.git`, be it a folder, a file or a link. */
  dotGits: RawPath[];
  /** Each `.git` folder, bare repository, submodule's git folder and worktree's record. Parents first. */
  gitFolders: RawPath[];
  /** The tree that was given, and what is in its `.git` folders. */
  tree: Tree;
}

/** `tree` does not go into `.git` folders. This walks them too, except `skipped`. `force` opens unreadable folders. */
export function findGitPlaces(tree: Tree, skipped: string[] = [], force = false): GitPlaces {
  const rawSkipped = skipped.map(toRaw);
  const isSkipped = (folder: RawPath): boolean => isWithinAny(folder, rawSkipped);
  const unwalked = dotGitsIn(tree).filter((path) => lstatOf(path)?.isDirectory() && !isSkipped(path));
  const inside = walkRaw(unwalked, { force, skip: isSkipped });
  const whole: Tree = inside.size === 0 ? tree : new Map([...tree, ...inside]);
  const gitFolders: RawPath[] = [];
  for (const [folder, entries] of whole)
    if (isGitFolder(folder, entries) && !isSkipped(folder)) gitFolders.push(folder);
  return { dotGits: dotGitsIn(whole), gitFolders: gitFolders.sort(), tree: whole };
}

export function dotGitsIn(tree: Tree): RawPath[] {
  const found: RawPath[] = [];
  for (const [folder, entries] of tree)
    for (const { name } of entries) if (isDotGit(name)) found.push(`${folder}/${name}`);
  return found;
}

/** A git folder without a HEAD counts too: a worktree can use it, and `git init` would keep its hooks and settings. */
export function isGitFolder(folder: RawPath, entries: Dirent[]): boolean {
  if (/\/\.git$/i.test(folder)) return true;
  const find = (wanted: string): Dirent | undefined =>
    entries.find(({ name }) => name.length === wanted.length && name.toLowerCase() === wanted);
  const hasFile = (name: string): boolean => find(name)?.isDirectory() === false;
  if (hasFile('commondir')) return hasFile('head');
  return find('objects') !== undefined && find('refs') !== undefined && (hasFile('head') || hasFile('config'));
}

/** Files that git opens in a checkout, such as `.gitignore`, `.gitattributes` and `.gitmodules`. */
const READ_BY_GIT = /^\.(git|lfsconfig|mailmap)/i;

/**
 * Removes each FIFO in the place of a file that git reads,
 * since git would wait on it for ever. Returns their paths.
 */
export function removeBlockingFifos(tree: Tree): string[] {
  const isBlockingFifo = (entry: Dirent): boolean =>
    entry.isFIFO() && READ_BY_GIT.test(entry.name) && !isDotGit(entry.name);
  const fifos = [...tree].flatMap(([folder, entries]) =>
    entries.filter(isBlockingFifo).map(({ name }) => `${folder}/${name}`),
  );
  for (const path of fifos) {
    restoreOwnerAccess(dirname(path));
    rmSync(onDisk(path));
  }
  return fifos.map(fromRaw);
}
