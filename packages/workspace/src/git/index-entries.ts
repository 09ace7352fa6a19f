// Staged work comes back entry by entry. The agent's index file never does: its times and flags could hide a change.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { entriesOf } from '@llm-proxy/base';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyEntry } from '../files/write.ts';
import { linesOf, type Git } from './run-git.ts';
import { blobId } from './objects.ts';

/** The mode of a submodule's entry. */
export const GITLINK_MODE = '160000';

/** One entry in the output of `git ls-files -z --debug`. It captures the path and the flags. */
const DEBUG_ENTRY = /([^\0]+)\0(?:.*\n){4}.*flags: (\w+)\n/gy;
const INTENT_TO_ADD = 0x2000_0000;
const INDEX_FILE = /^(index|sharedindex\.\w+)$/;

/** For each path, `MODE ID STAGE` once for each stage, joined by commas. `S` or `N` may follow, after a semicolon. */
export type Index = Map<RawPath, string>;

const stagesOf = (entry: string | undefined): string[] => entry?.split(';')[0]?.split(',') ?? [];
export const isGitlink = (entry: string | undefined): boolean =>
  stagesOf(entry).some((stage) => stage.startsWith(GITLINK_MODE));
export const idOf = (stage: string): string => stage.split(' ')[1] ?? '';
export const idsOf = (entry: string | undefined): string[] => stagesOf(entry).map(idOf);

/** `S` marks a path that a sparse checkout leaves out, and `N` one that was added with `git add -N`. */
export async function readIndex(git: Git, objectFormat: string): Promise<Index> {
  const index: Index = new Map();
  const empty = blobId(Buffer.alloc(0), objectFormat);
  let hasEmptyFile = false;
  for (const line of await git.lines(['ls-files', '-z', '-t', '--stage'], '', '\0')) {
    const tab = line.indexOf('\t');
    const path = line.slice(tab + 1);
    const stage = line.slice(2, tab);
    const mark = line[0] === 'S' ? ';S' : '';
    const earlierStages = index.get(path);
    index.set(path, earlierStages === undefined ? stage + mark : `${earlierStages},${stage}`);
    hasEmptyFile ||= stage.endsWith(`${empty} 0`);
  }
  // An entry of `git add -N` looks like an empty file, and only --debug tells the two apart. All entries are listed,
  // because naming the paths would make git match each path against every entry.
  const details = hasEmptyFile ? await git.run(['ls-files', '-z', '--debug']) : '';
  for (const [, path = '', flags = ''] of details.matchAll(DEBUG_ENTRY))
    if (parseInt(flags, 16) & INTENT_TO_ADD) index.set(path, `${stagesOf(index.get(path))[0]};N`);
  return index;
}

/** Copies an index with its time, since git rereads each file that is no older than the index. */
export function copyIndex(from: string, to: string): void {
  for (const { name } of entriesOf(from).filter((entry) => INDEX_FILE.test(entry.name))) {
    const stats = lstatOf(toRaw(join(from, name)));
    if (stats?.isFile()) copyEntry(toRaw(join(from, name)), toRaw(join(to, name)), stats);
  }
}

/** The index's bytes, and those of the files that a split index shares, by name. */
export function readIndexFiles(folder: UntrustedFolder | undefined): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (const { name } of folder?.entries('.') ?? []) {
    const bytes = INDEX_FILE.test(name) ? folder?.bytes(name) : undefined;
    if (bytes) files.set(name, bytes);
  }
  return files;
}

/** Writes an index into a sterile repository under another name, and returns the setting that points git at it. */
export function placeIndex(
  files: Map<string, Buffer>,
  sterileFolder: string,
  copyName: string,
): { GIT_INDEX_FILE: string } {
  rmSync(join(sterileFolder, copyName), { force: true });
  for (const [name, bytes] of files) writeFileSync(join(sterileFolder, name === 'index' ? copyName : name), bytes);
  return { GIT_INDEX_FILE: join(sterileFolder, copyName) };
}

/** An entry as git would commit it, without our marks. */
export const withoutMarks = (entry: string | undefined): string | undefined => entry?.split(';')[0];

export const changedPaths = (before: Index, after: Index): RawPath[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((path) => before.get(path) !== after.get(path));

/**
 * Sets these paths of the index that `real` is pointed at. Git itself refuses a path that leads out of the project or
 * into `.git`.
 */
export async function writeEntries(
  real: Git,
  top: string,
  entries: [RawPath, string | undefined][],
  objectFormat: string,
  isSparse: boolean,
): Promise<void> {
  if (entries.length === 0) return;
  const marked = (flag: string): RawPath[] => entries.flatMap(([path, entry]) => (entry?.endsWith(flag) ? path : []));
  const isThere = (path: RawPath): boolean => lstatOf(`${toRaw(top)}/${path}`) !== undefined;
  const noId = '0'.repeat(objectFormat === 'sha1' ? 40 : 64);
  const removals = entries.map(([path]) => `0 ${noId} 0\t${path}`);
  const additions = entries.flatMap(([path, entry]) =>
    entry?.endsWith(';N') ? [] : stagesOf(entry).map((stage) => `${stage}\t${path}`),
  );
  await real.run(['update-index', '-z', '--index-info'], linesOf([...removals, ...additions], '\0'));

  // On a file that exists, skip-worktree would keep the agent's changes out of `git status`.
  const leftOut = isSparse ? marked(';S').filter((path) => !isThere(path)) : [];
  if (leftOut.length > 0) await real.run(['update-index', '--skip-worktree', '-z', '--stdin'], linesOf(leftOut, '\0'));
  const intended = marked(';N').filter(isThere);
  const add = ['add', '--intent-to-add', '--force', '--pathspec-from-file=-', '--pathspec-file-nul'];
  if (intended.length > 0) await real.run(add, linesOf(intended, '\0'));
  await real.run(['update-index', '-q', '--unmerged', '--ignore-submodules', '--refresh'], '', 1);
}
