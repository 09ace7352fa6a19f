// Trees, merges and files, made by a sterile git from entries of the form `MODE ID 0`.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fromRaw, type RawPath } from '../files/raw-path.ts';
import { commitTree, identityFrom } from './commits.ts';
import type { Index } from './index-entries.ts';
import { linesOf, type Git } from './run-git.ts';

/** Points a sterile git at a scratch index that holds only these entries. `folder` is that git's own folder. */
async function indexWith(git: Git, folder: string, entries: Iterable<[RawPath, string]>): Promise<Git> {
  const file = join(folder, 'scratch');
  rmSync(file, { force: true });
  const withIndex = git.with({ GIT_INDEX_FILE: file });
  const lines = [...entries].map(([path, entry]) => `${entry}\t${path}`);
  await withIndex.run(['update-index', '-z', '--index-info'], linesOf(lines, '\0'));
  return withIndex;
}

/** A tree of these entries alone. */
export async function writeTree(git: Git, folder: string, entries: Iterable<[RawPath, string]>): Promise<string> {
  const withIndex = await indexWith(git, folder, entries);
  const output = await withIndex.run(['write-tree', '--missing-ok']);
  return output.trim();
}

function blobName(n: number): RawPath {
  return String(n).padStart(9, '0');
}

/** Writes each entry as a file in `target`, where `blobFile` finds it. The umask applies, and nothing is converted. */
export async function writeBlobs(git: Git, folder: string, entries: string[], target: RawPath): Promise<void> {
  if (entries.length === 0) return;
  const numbered = entries.map((entry, n): [RawPath, string] => [blobName(n), entry]);
  const withIndex = await indexWith(git, folder, numbered);
  await withIndex.with({ GIT_WORK_TREE: fromRaw(target) }).run(['checkout-index', '--all']);
}

export const blobFile = (target: RawPath, n: number): RawPath => `${target}/${blobName(n)}`;

export interface Merged {
  tree: string;
  conflicts: RawPath[];
}

/**
 * Git's own merge, with its search for renames. Each side is a tree. Pass `onlyChanged` if the trees hold only the
 * changed files: one renamed file would then look like a renamed folder, so git must not look for those.
 */
export async function mergeTrees(
  given: Git,
  base: string,
  ours: string,
  theirs: string,
  onlyChanged = false,
): Promise<Merged> {
  // Before git 2.40 merge-tree cannot be told the base. So each tree is put in a commit, and git finds the base itself.
  const git = given.with(identityFrom([]));
  const root = await commitTree(git, base, [], 'base');
  const sides = await Promise.all([ours, theirs].map((tree, n) => commitTree(git, tree, [root], `side ${n}`)));
  const folders = `merge.directoryRenames=${onlyChanged ? 'false' : 'conflict'}`;
  const merge = ['-c', folders, 'merge-tree', '--write-tree', '--no-messages', '--name-only', '-z'];
  const output = await git.run([...merge, ...sides], '', 1).catch((error: unknown) => {
    throw /usage|unknown rev/.test(String(error))
      ? new Error('merging needs git 2.38 or newer; apply --branch does not')
      : error;
  });
  const [tree = '', ...conflicts] = output.split('\0').filter(Boolean);
  if (!/^[\da-f]+$/.test(tree)) throw new Error('git could not merge');
  return { tree, conflicts: conflicts.map((path) => path.replace(/~[\da-f]{40,}$/, '')) };
}

/** Merges three lists of entries, none of which is in conflict itself. */
export async function mergeEntries(
  git: Git,
  folder: string,
  [base, ours, theirs]: [Index, Index, Index],
): Promise<{ merged: Index; conflicts: RawPath[] }> {
  const baseTree = await writeTree(git, folder, base);
  const oursTree = await writeTree(git, folder, ours);
  const theirsTree = await writeTree(git, folder, theirs);
  const { tree, conflicts } = await mergeTrees(git, baseTree, oursTree, theirsTree, true);
  const merged: Index = new Map();
  for (const line of await git.lines(['ls-tree', '-r', '-z', '--full-tree', tree], '', '\0')) {
    const tab = line.indexOf('\t');
    const [mode, , id] = line.slice(0, tab).split(' ');
    merged.set(line.slice(tab + 1), `${mode} ${id} 0`);
  }
  return { merged, conflicts };
}
