// What an agent did in its private git folder, read without trusting it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { removeTree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { writeFiles } from '../files/write.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { readPrivateState, type PrivateState } from '../git/private-state.ts';
import { headCommit, type Refs } from '../git/repository.ts';
import { linesOf, type Git, type GitProgram } from '../git/run-git.ts';
import { changedPaths, idsOf, isGitlink, readIndex, withIndexOf, type Index } from '../git/index-entries.ts';
import { blobId, stage, typesOf } from '../git/objects.ts';

const MOST_COMMITS = 1000;

export interface Commit {
  id: string;
  subject: string;
}

export interface Work {
  program: GitProgram;
  repository: PrivateRepository;
  agents: UntrustedFolder;
  /** Sterile, with the agent's objects and index. */
  staged: Git;
  stagedFolder: string;
  before: PrivateState;
  after: PrivateState;
  index: { before: Index; after: Index; changed: RawPath[] };
  /** The type of each object that `after` names and that exists. */
  types: Map<string, string>;
  /** Newest first. */
  commits: Commit[];
}

/** Undefined if the agent changed nothing. `folder` holds `base`, and `git` unless `agentsPath` says where that is. */
export async function readWork(
  program: GitProgram,
  repository: PrivateRepository,
  folder: string,
  agentsPath = join(folder, 'git'),
): Promise<Work | undefined> {
  const [base, agents] = [new UntrustedFolder(join(folder, 'base')), new UntrustedFolder(agentsPath)];
  const [before, found] = [readPrivateState(base), readPrivateState(agents)];
  // Without a HEAD it is no repository any more, which must not read as "delete every branch".
  if (found.head === '') throw new Error('its HEAD is gone or damaged');
  const indexChanged = !bytesOf(base, 'index').equals(bytesOf(agents, 'index'));
  if (!indexChanged && isDeepStrictEqual(before, found)) return undefined;

  const stagedFolder = join(folder, 'staged');
  removeTree(stagedFolder);
  const objects = stage(program, repository, agents, stagedFolder);
  writeFiles(stagedFolder, [['shallow', linesOf(new Set([...before.shallow, ...found.shallow])) || undefined]]);
  const staged = withIndexOf(agents, objects, stagedFolder, 'index-after');
  const gits = indexChanged ? [withIndexOf(base, objects, stagedFolder, 'index-before'), staged] : [];
  const [was = new Map(), now = new Map()] = await Promise.all(
    gits.map((git) => readIndex(git, repository.objectFormat)),
  );
  const index = { before: was, after: now, changed: changedPaths(was, now) };

  const stagedIds = index.changed.flatMap((path) => (isGitlink(now.get(path)) ? [] : idsOf(now.get(path))));
  const types = await typesOf(staged, [...idsIn(found, before), ...stagedIds]);
  const after = withoutBrokenRefs(found, before, types);
  const commits = await newCommits(staged, before, after);
  return { program, repository, agents, staged, stagedFolder, before, after, index, types, commits };
}

function bytesOf(folder: UntrustedFolder, name: string): Buffer {
  const file = folder.file(name);
  return file ? readFileSync(file) : Buffer.alloc(0);
}

/** The ids that one state names and the other does not. */
function idsIn(state: PrivateState, other: PrivateState): string[] {
  const named = ({ head, refs, logs, operation, otherHeads }: PrivateState): string[] => [
    ...[head, ...operation.values()].flatMap((text) => text.match(/\b([\da-f]{40}|[\da-f]{64})\b/g) ?? []),
    ...[...refs.values(), ...otherHeads, ...[...logs.values()].flat().map(({ id }) => id)],
  ];
  const old = new Set(named(other));
  return named(state).filter((id) => !old.has(id));
}

/** A ref to an object that is missing, or a branch that is no commit, counts as unchanged. */
function withoutBrokenRefs(state: PrivateState, before: PrivateState, types: Map<string, string>): PrivateState {
  const unknown = new Set(idsIn(state, before));
  const exists = (id: string, asCommit: boolean): boolean =>
    !unknown.has(id) || (asCommit ? types.get(id) === 'commit' : types.has(id));
  const refs = [...state.refs].flatMap(([name, id]) => {
    const kept = exists(id, name.startsWith('refs/heads/')) ? id : before.refs.get(name);
    return kept === undefined ? [] : [[name, kept] as const];
  });
  return {
    ...state,
    head: exists(state.head, true) ? state.head : before.head,
    refs: new Map(refs),
    logs: new Map([...state.logs].map(([name, entries]) => [name, entries.filter(({ id }) => exists(id, true))])),
    otherHeads: state.otherHeads.filter((id) => types.get(id) === 'commit'),
  };
}

/** The commits that the branches and HEAD reach. */
const tipsOf = (state: Refs): string[] => [
  ...[...state.refs].flatMap(([name, id]) => (name.startsWith('refs/heads/') ? id : [])),
  ...[headCommit(state) ?? []].flat(),
];

export const knownTo = (before: Refs): string[] => [...new Set([...before.refs.values(), ...tipsOf(before)])];

export async function newCommits(git: Git, before: Refs, after: Refs): Promise<Commit[]> {
  const known = new Set(knownTo(before));
  const tips = tipsOf(after).filter((id) => !known.has(id));
  if (tips.length === 0) return [];
  const list = [
    'rev-list',
    '--pretty=oneline',
    '--topo-order',
    `--max-count=${MOST_COMMITS}`,
    '--ignore-missing',
    '--stdin',
  ];
  const lines = await git.lines(list, linesOf([...tips, ...[...known].map((id) => `^${id}`)]));
  return lines.map((line) => ({
    id: line.slice(0, line.indexOf(' ')),
    subject: fromRaw(line.slice(line.indexOf(' ') + 1)),
  }));
}

/** The masked files whose stand-ins lie in a commit's new history. */
export async function standInsUnder({ staged, repository, before }: Work, commit: string): Promise<string[]> {
  const found: string[] = [];
  for (const [path, id] of standInIds(repository)) {
    const log = [
      'log',
      '--format=%H',
      '-m',
      '--full-history',
      `--find-object=${id}`,
      '--ignore-missing',
      '--stdin',
      '--',
      fromRaw(path),
    ];
    if (await staged.run(log, linesOf([commit, ...knownTo(before).map((known) => `^${known}`)])))
      found.push(fromRaw(path));
  }
  return found;
}

export const standInIds = ({ masks, objectFormat }: PrivateRepository): Map<RawPath, string> =>
  new Map(Object.entries(masks).map(([path, text]) => [toRaw(path), blobId(Buffer.from(text), objectFormat)]));
