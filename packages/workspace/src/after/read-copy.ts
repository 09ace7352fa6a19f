// Reads what an agent changed in a copy. This is done only while no sandbox has the copy, so nothing changes meanwhile.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { birthOf, childrenOf, isAlive, isWithin, quoted, readSmallFile, uniqueSuffix } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf, restoreOwnerAccess, type Tree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { ignoredAmong } from '../git/ignored.ts';
import { changedPaths } from '../git/index-entries.ts';
import { findPrivateFolders, NAME_FILE, type PrivateRepository } from '../git/private-repository.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import type { GitProgram } from '../git/run-git.ts';
import { writeTree } from '../git/trees.ts';
import { dotGitsIn } from '../guard/git-places.ts';
import { readData } from '../guard/part.ts';
import type { CopyManifest } from '../store/manifest.ts';
import { moveOut } from '../store/moved-copy.ts';
import { checkoutsIn, inCopy, Snapshots, walkCopy } from '../store/snapshot.ts';
import { describeFiles, foldCheckouts, type Changes, type FileChange, type RawChanges } from './changes.ts';
import { topInSandbox } from './plan-checkout.ts';
import { readWork, type GitWork } from './read-work.ts';

/** `before` and `after` are `MODE ID 0`, or undefined where there is no file. */
export interface Edit {
  /** Relative to the top of the copy. */
  path: RawPath;
  before: string | undefined;
  after: string | undefined;
}

export interface CopyWork {
  snapshots: Snapshots;
  tree: Tree;
  edits: Edit[];
  /** The nested checkouts, and those of them that are new. Each is relative to the copy's top, and ends in a slash. */
  checkouts: RawPath[];
  newCheckouts: RawPath[];
  /** The private git folder of each repository that the agent has not removed, by the repository's name. */
  folders: Map<string, UntrustedFolder>;
  /** The `.git` folders that the agent made. */
  newGitFolders: RawPath[];
  works: GitWork[];
}

/** Marks the copy as in use by this process's sandbox. Returns the function that removes the mark. */
export function markInUse(folder: string): () => void {
  const mark = join(folder, 'users', `${process.pid}-${uniqueSuffix()}`);
  mkdirSync(join(folder, 'users'), { recursive: true });
  writeFileSync(mark, birthOf(process.pid) ?? '');
  return () => rmSync(mark, { force: true });
}

export const isInUse = (folder: string): boolean =>
  childrenOf(join(folder, 'users')).some((mark) =>
    isAlive({ pid: parseInt(basename(mark)), birth: readSmallFile(mark) ?? '' }),
  );

export async function readCopy(program: GitProgram, folder: string, manifest: CopyManifest): Promise<CopyWork> {
  moveOut(folder, manifest);
  const tree = walkCopy(folder, manifest);
  const { named, newGitFolders } = classifyGitFolders(folder, manifest, tree);
  const folders = findPrivateFolders(manifest.repositories, folder, named);
  const works: GitWork[] = [];
  for (const repository of manifest.repositories) {
    const privateFolder = folders.get(repository.name);
    const isRemoved = repository.top !== manifest.top && !privateFolder?.has('HEAD');
    if (isRemoved) folders.delete(repository.name);
    const work =
      privateFolder &&
      !isRemoved &&
      (await readWork(program, repository, privateFolder, folder).catch(explainIfRemoved(repository)));
    if (work) works.push(work);
  }

  const snapshots = new Snapshots(program, folder, manifest);
  const tracked = new Set(works.flatMap((work) => newlyTracked(work, manifest.top)));
  const [before, after] = await Promise.all([snapshots.read('base'), snapshots.take('now', tree, tracked, 'base')]);
  const edits = changedPaths(before, after)
    .sort()
    .map((path) => ({ path, before: before.get(path), after: after.get(path) }));
  const checkouts = checkoutsIn(folder, tree);
  const paths = checkouts.length > 0 ? [...before.keys()] : [];
  const newCheckouts = checkouts.filter((top) => !paths.some((path) => path.startsWith(top)));
  return { snapshots, tree, edits, checkouts, newCheckouts, folders, newGitFolders, works };
}

const explainIfRemoved =
  ({ top, gitDir }: PrivateRepository) =>
  (error: unknown): never => {
    throw existsSync(gitDir) ? error : new Error(`the agent worked in ${quoted(top)}, which has been moved or removed`);
  };

/**
 * Tells the private git folders in the copy, wherever the agent moved them, from the git folders that it made.
 * A private one is known by its name file. If the agent duplicated one, the duplicate counts as new.
 */
function classifyGitFolders(
  folder: string,
  manifest: CopyManifest,
  tree: Tree,
): { named: Map<string, UntrustedFolder>; newGitFolders: RawPath[] } {
  const all = dotGitsIn(tree).filter(
    (path) => lstatOf(path)?.isDirectory() && restoreOwnerAccess(path) && lstatOf(`${path}/HEAD`),
  );
  const named = new Map<string, UntrustedFolder>();
  for (const { name, gitDir } of manifest.repositories.filter(({ isInCopy }) => isInCopy)) {
    const withThisName = all.map(fromRaw).filter((path) => readData(toRaw(join(path, NAME_FILE))) === name);
    const found = withThisName.find((path) => path === inCopy(folder, manifest, gitDir)) ?? withThisName.sort()[0];
    if (found !== undefined) named.set(name, new UntrustedFolder(found));
  }
  const taken = [...named.values()].map(({ path }) => toRaw(path));
  return { named, newGitFolders: all.filter((path) => !taken.includes(path)).sort() };
}

/** The paths that the agent staged, relative to the copy's top. They count even if ignored, as after `git add -f`. */
function newlyTracked(work: GitWork, copysTop: string): RawPath[] {
  return [...work.indexes].flatMap(([id, { changed, after }]) => {
    const top = id === OWN_CHECKOUT ? work.repository.top : topInSandbox(work, id, work.after.checkouts.get(id));
    if (top === undefined || !isWithin(top, copysTop)) return [];
    const prefix = toRaw(`${top}/`.slice(copysTop.length + 1));
    return changed.flatMap((path) => (after.has(path) ? prefix + path : []));
  });
}

function kindOfChange({ before, after }: Edit): FileChange['change'] {
  if (!before) return 'added';
  return after ? 'changed' : 'deleted';
}

export function changesOf({ edits, works, newCheckouts }: CopyWork, { top, workdir }: CopyManifest): Changes {
  const changes: RawChanges = new Map(edits.map((edit) => [`${toRaw(top)}/${edit.path}`, kindOfChange(edit)]));
  foldCheckouts(
    changes,
    newCheckouts.map((each) => `${toRaw(top)}/${each.slice(0, -1)}`).filter((each) => each !== toRaw(workdir)),
  );
  return {
    workspace: 'copy',
    files: describeFiles(changes, toRaw(workdir)),
    commits: works.flatMap(({ commits }) => commits),
    notes: [],
  };
}

/** The patch leaves out a nested checkout's new files if the outer repository ignores them. */
export async function patchOf({ snapshots, edits, checkouts }: CopyWork, asStat: boolean): Promise<Buffer> {
  const nested = edits.filter(({ path, before }) => !before && checkouts.some((top) => path.startsWith(top)));
  const ignored = await ignoredAmong(
    snapshots.writer,
    nested.map(({ path }) => path),
  );
  const shown = edits.filter(({ path }) => !ignored.has(path));
  const trees: string[] = [];
  for (const side of ['before', 'after'] as const) {
    const entries = shown.flatMap((edit): [RawPath, string][] => (edit[side] ? [[edit.path, edit[side]]] : []));
    trees.push(await writeTree(snapshots.writer, snapshots.home, entries));
  }
  const form = asStat ? ['--stat=200', '--summary'] : ['--patch', '--binary', '--full-index'];
  return Buffer.from(await snapshots.reader.run(['diff-tree', '-r', '--no-renames', ...form, ...trees]), 'latin1');
}
