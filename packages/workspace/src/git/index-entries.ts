// Staged work comes back entry by entry. The agent's index file never does: its times and flags could hide a change.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { entriesOf } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { linesOf, type Git } from './run-git.ts';
import { blobId } from './objects.ts';

const INTENT_TO_ADD = 0x2000_0000;
const PATHS_AT_ONCE = 500;

/** For each path, `MODE ID STAGE` once for each stage, joined by commas. `S` or `N` may follow, after a semicolon. */
export type Index = Map<RawPath, string>;

const stagesOf = (entry: string | undefined): string[] => entry?.split(';')[0]?.split(',') ?? [];
export const isGitlink = (entry: string | undefined): boolean =>
  stagesOf(entry).some((stage) => stage.startsWith('160000'));
export const idsOf = (entry: string | undefined): string[] => stagesOf(entry).map((stage) => stage.split(' ')[1] ?? '');

/** `S` marks a path that a sparse checkout leaves out, and `N` one that was added with `git add -N`. */
export async function readIndex(git: Git, objectFormat: string): Promise<Index> {
  const index: Index = new Map();
  const empty = blobId(Buffer.alloc(0), objectFormat);
  const emptyPaths: RawPath[] = [];
  for (const line of await git.lines(['ls-files', '-z', '-t', '--stage'], '', '\0')) {
    const tab = line.indexOf('\t');
    const [path, stage] = [line.slice(tab + 1), line.slice(2, tab)];
    index.set(path, index.has(path) ? `${index.get(path)},${stage}` : `${stage}${line[0] === 'S' ? ';S' : ''}`);
    if (stage.endsWith(`${empty} 0`)) emptyPaths.push(path);
  }
  while (emptyPaths.length > 0) {
    const details = await git.run([
      'ls-files',
      '-z',
      '--debug',
      '--',
      ...emptyPaths.splice(0, PATHS_AT_ONCE).map(fromRaw),
    ]);
    for (const [, path = '', flags = ''] of details.matchAll(/([^\0]+)\0(?:.*\n){4}.*flags: (\w+)\n/gy))
      if (parseInt(flags, 16) & INTENT_TO_ADD) index.set(path, `${stagesOf(index.get(path))[0]};N`);
  }
  return index;
}

/** The staged git, pointed at a copy of a private folder's index. */
export function withIndexOf(folder: UntrustedFolder, staged: Git, stagedFolder: string, copyName: string): Git {
  for (const { name } of entriesOf(folder.path).filter((entry) => /^(index|sharedindex\.\w+)$/.test(entry.name))) {
    const file = folder.file(name);
    if (file) copyFileSync(file, join(stagedFolder, name === 'index' ? copyName : name));
  }
  return staged.with({ GIT_INDEX_FILE: join(stagedFolder, copyName) });
}

export const changedPaths = (before: Index, after: Index): RawPath[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((path) => before.get(path) !== after.get(path));

/** Sets these paths of the real index. Git itself refuses one that leads out of the project or into `.git`. */
export async function writeEntries(
  real: Git,
  top: string,
  entries: [RawPath, string | undefined][],
  noId: string,
  isSparse: boolean,
): Promise<void> {
  if (entries.length === 0) return;
  const marked = (flag: string): RawPath[] => entries.flatMap(([path, entry]) => (entry?.endsWith(flag) ? path : []));
  const isThere = (path: RawPath): boolean => lstatOf(`${toRaw(top)}/${path}`) !== undefined;
  const removals = entries.map(([path]) => `0 ${noId} 0\t${path}`);
  const additions = entries.flatMap(([path, entry]) =>
    entry?.endsWith(';N') ? [] : stagesOf(entry).map((stage) => `${stage}\t${path}`),
  );
  await real.run(['update-index', '-z', '--index-info'], linesOf([...removals, ...additions], '\0'));

  // On a file that is there, the flag would keep its changes out of `git status`.
  const leftOut = isSparse ? marked(';S').filter((path) => !isThere(path)) : [];
  if (leftOut.length > 0) await real.run(['update-index', '--skip-worktree', '-z', '--stdin'], linesOf(leftOut, '\0'));
  const intended = marked(';N').filter(isThere);
  const add = ['add', '--intent-to-add', '--force', '--pathspec-from-file=-', '--pathspec-file-nul'];
  if (intended.length > 0) await real.run(add, linesOf(intended, '\0'));
  await real.run(['update-index', '-q', '--unmerged', '--ignore-submodules', '--refresh'], '', 1);
}
