// Which files an undo point covers. The same rules are applied before a command and after it.
import { existsSync, readFileSync, type Dirent } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isWithin } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { lstatOf, subTree, walkRaw, type Tree } from '../files/tree.ts';
import { readHostLog, worktreeAt } from '../git/host-repository.ts';
import { OPERATION_FILES, OPERATION_FOLDERS } from '../git/operation.ts';
import { realGit, type Refs, type Repository } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { findGitPlaces, type GitPlaces } from '../guard/git-places.ts';
import type { LiveManifest } from './manifest.ts';
import { checkoutFolderIn, type GitState, type SavedCheckout } from './undo-point.ts';

const PACKAGE_FOLDERS = ['node_modules', 'site-packages', '__pycache__'];
/** A folder that holds one of these is a Python environment, or a cache such as Cargo's `target`. */
const PACKAGE_MARKS = ['pyvenv.cfg', 'CACHEDIR.TAG'];
/** The names in a git folder that `undo` puts back as plain files, and not through git. */
const OF_A_CHECKOUT = [...OPERATION_FILES, ...OPERATION_FOLDERS, 'config.worktree', 'info', 'modules'];
const OF_A_REPOSITORY = ['config', 'shallow', 'worktrees', 'objects', 'lfs'];
const OBJECT = /^(.*)\/(objects\/([\da-f]{2}\/[^/]+|pack\/[^/]+|info\/(packs|commit-graph.*))|lfs\/objects\/.*)$/s;

export const MAY_BE_IN_PACKAGES = new RegExp([...PACKAGE_FOLDERS, ...PACKAGE_MARKS].join('|'));

export const holdsPackages = (folder: RawPath, entries: Dirent[]): boolean =>
  PACKAGE_FOLDERS.includes(basename(folder)) || entries.some(({ name }) => PACKAGE_MARKS.includes(name));

/** The git folder that a file is an object of. Such a file is never changed, since its name is its content. */
export const gitFolderOfObject = (path: RawPath): RawPath | undefined => OBJECT.exec(path)?.[1];

/** A nested repository is put back file by file, also one that had a private git folder. */
export function placesForUndo(manifest: LiveManifest, tree: Tree, places: GitPlaces): GitPlaces {
  const hasNested = manifest.repositories.some(({ identity }) => identity !== undefined);
  return hasNested ? findGitPlaces(tree, gitFoldersOf(manifest.guarded), true) : places;
}

export interface Scope extends WritableArea {
  /** All that the agent can write, with what is in its git folders. */
  tree: Tree;
  /** The mounts' own repositories. */
  own: Repository[];
  closed: string[];
  /** The folder of all workspaces. */
  store: string;
  /** Whether a folder is left out whole. */
  isLeftOut: (folder: RawPath, entries: Dirent[]) => boolean;
  /** Whether a git folder was there at the start. */
  isOld: (gitFolder: RawPath) => boolean;
}

/** The covered folders with their entries, and the folders that are left out. */
export function coveredTree(scope: Scope): { covered: Tree; leftOut: RawPath[] } {
  const { tree, roots, own } = scope;
  const ownFolders = new Set(gitFoldersOf(own).map(toRaw));
  const leftOut: RawPath[] = [];
  const skip = (folder: RawPath): boolean => {
    if (ownFolders.has(folder)) return true;
    const isLeftOut = scope.isLeftOut(folder, tree.get(folder) ?? []);
    if (isLeftOut) leftOut.push(folder);
    return isLeftOut;
  };
  const trees = [
    ...roots.map((root) => subTree(tree, toRaw(root), skip)),
    ...own.map((each) => ownGitFolder(each, scope)),
  ];
  return { covered: new Map(trees.flatMap((each) => [...each])), leftOut };
}

/**
 * Whether a path in a mount's own git folder is a ref, a reflog, the index or the like,
 * which are put back through git.
 */
export function isPutBackByGit(path: RawPath, repository: Repository): boolean {
  const firstNameIn = (folder: string): string | undefined =>
    path.startsWith(`${toRaw(folder)}/`) ? path.slice(toRaw(folder).length + 1).split('/')[0] : undefined;
  const inCheckout = firstNameIn(repository.gitDir);
  const inRepository = firstNameIn(repository.commonDir);
  if (inCheckout !== undefined && OF_A_CHECKOUT.includes(inCheckout)) return false;
  if (inCheckout !== undefined && repository.gitDir !== repository.commonDir) return true;
  return inRepository !== undefined && !OF_A_REPOSITORY.includes(inRepository);
}

/** The covered part of a mount's own git folder. A writable one is covered whole, since the agent may damage it. */
function ownGitFolder(repository: Repository, scope: Scope): Tree {
  const gitDir = toRaw(repository.gitDir);
  const commonDir = toRaw(repository.commonDir);
  const isClosed = scope.closed.includes(repository.commonDir);
  // The agent cannot remove an object from a closed git folder.
  // A new submodule's objects are undone with the rest of it.
  const hasSafeObjects = (folder: RawPath): boolean => isClosed && scope.isOld(folder) && !!lstatOf(`${folder}/HEAD`);
  const isCovered = (folder: RawPath, name: RawPath): boolean => {
    if (name === 'objects' || name === 'lfs') return !hasSafeObjects(folder);
    if (folder === `${commonDir}/worktrees`) return !isForeignWorktree(fromRaw(`${folder}/${name}`), scope);
    return !isClosed || !isPutBackByGit(`${folder}/${name}`, repository);
  };
  const tree = walkRaw([commonDir, gitDir], { skip: (path, name) => !isCovered(dirname(path), name) });
  return new Map([...tree].map(([folder, entries]) => [folder, entries.filter(({ name }) => isCovered(folder, name))]));
}

/** Whether a worktree lies outside the run's folders. Someone may be working there, so `undo` leaves it alone. */
export function isForeignWorktree(record: string, scope: WritableArea & { store: string }): boolean {
  const top = worktreeAt(record)?.top;
  return top !== undefined && existsSync(top) && !canWrite(scope, top) && !isWithin(top, scope.store);
}

export async function gitStateOf(program: GitProgram, repository: Repository, { head, refs }: Refs): Promise<GitState> {
  const isReftable = existsSync(join(repository.commonDir, 'reftable'));
  const stash = refs.has('refs/stash')
    ? await readHostLog(realGit(program, repository), repository.commonDir, 'refs/stash', isReftable)
    : undefined;
  return { head, refs: [...refs], stash: stash ?? '' };
}

/** The files that were as their checkouts' repositories have them, each with its checkout's number and `MODE ID`. */
export function readUnchanged(
  point: string,
  checkouts: SavedCheckout[],
): Map<RawPath, { checkout: number; entry: string }> {
  const files = new Map<RawPath, { checkout: number; entry: string }>();
  for (const [checkout, { top }] of checkouts.entries()) {
    const prefix = `${toRaw(top)}/`;
    for (const line of readFileSync(join(checkoutFolderIn(point, checkout), 'unchanged'), 'latin1').split('\0')) {
      const tab = line.indexOf('\t');
      if (tab !== -1) files.set(prefix + line.slice(tab + 1), { checkout, entry: line.slice(0, tab) });
    }
  }
  return files;
}
