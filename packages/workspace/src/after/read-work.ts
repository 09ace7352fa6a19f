// What an agent did in its private git folder, read without trusting it.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { writeFiles } from '../files/write.ts';
import { newCommits, type Commit } from '../git/commits.ts';
import {
  changedPaths,
  idsOf,
  isGitlink,
  placeIndex,
  readIndex,
  readIndexFiles,
  type Index,
} from '../git/index-entries.ts';
import { blobId, fillQuarantine, typesOf } from '../git/objects.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import {
  checkoutFolder,
  OWN_CHECKOUT,
  readPrivateState,
  type LogEntry,
  type PrivateState,
} from '../git/private-state.ts';
import { headCommit } from '../git/repository.ts';
import { linesOf, type Git, type GitProgram } from '../git/run-git.ts';
import { agreedIndex, readAgreement, type Agreement } from '../store/agreement.ts';

/** A private git folder at one moment. All that is decided goes by these bytes, and not by the folder. */
export interface Capture {
  state: PrivateState;
  /** The files of each checkout's index. */
  indexes: Map<string, Map<string, Buffer>>;
}

export interface IndexWork {
  /** Whether the file differs. If not, it is not read, and `before` and `after` are empty. */
  isTouched: boolean;
  before: Index;
  after: Index;
  changed: RawPath[];
  /** The quarantine's git, with the agent's index. */
  git: Git;
}

export interface Work {
  program: GitProgram;
  repository: PrivateRepository;
  agents: UntrustedFolder;
  /** A sterile git with the agent's objects, none of which has been checked. */
  quarantine: Git;
  quarantineFolder: string;
  agreement: Agreement;
  capture: Capture;
  /** The agreed state, and the captured one less what is broken. */
  before: PrivateState;
  after: PrivateState;
  /** Of each checkout that `after` has. */
  indexes: Map<string, IndexWork>;
  /** The type of each object that `after` names and that exists. */
  types: Map<string, string>;
  /** Newest first. */
  commits: Commit[];
}

export interface ReadOptions {
  /** Gives a `Work` even if the agent changed nothing. */
  always?: boolean;
  /** For a step during the command: what was captured, and the objects that are known to be bad. */
  step?: { agreement: Agreement; capture: Capture; refused: Set<string> };
}

export function capture(agents: UntrustedFolder): Capture {
  const state = readPrivateState(agents);
  // Without these it is no repository any more, which must not read as "delete every branch".
  if (!state.checkouts.has(OWN_CHECKOUT)) throw new Error('its HEAD is gone or damaged');
  if (!agents.folder('refs') || !agents.has('packed-refs')) throw new Error('its refs are gone or damaged');
  const ids = [...state.checkouts.keys()];
  return { state, indexes: new Map(ids.map((id) => [id, readIndexFiles(checkoutFolder(agents, id))])) };
}

/** Undefined if the agent changed nothing. `folder` is the workspace's. */
export async function readWork(
  program: GitProgram,
  repository: PrivateRepository,
  agents: UntrustedFolder,
  folder: string,
  { always, step }: ReadOptions = {},
): Promise<Work | undefined> {
  const home = join(folder, repository.name);
  const agreement = step?.agreement ?? readAgreement(home);
  const captured = step?.capture ?? capture(agents);
  const before = agreement.state;
  const found = captured.state;
  const files = [...found.checkouts.keys()].map((id) => {
    const sides = {
      before: agreedIndex(home, agreement, id),
      after: captured.indexes.get(id) ?? new Map<string, Buffer>(),
    };
    return { id, ...sides, isTouched: !isDeepStrictEqual(sides.before.get('index'), sides.after.get('index')) };
  });
  if (!always && !files.some(({ isTouched }) => isTouched) && isDeepStrictEqual(before, found)) return undefined;

  const quarantineFolder = quarantineIn(home);
  const quarantine = fillQuarantine(program, repository, agents, quarantineFolder, step !== undefined);
  writeFiles(quarantineFolder, [['shallow', linesOf(new Set([...before.shallow, ...found.shallow])) || undefined]]);
  const indexes = new Map<string, IndexWork>();
  for (const [n, each] of files.entries()) {
    const gitWith = (side: 'before' | 'after'): Git =>
      quarantine.with(placeIndex(each[side], quarantineFolder, `index-${n}-${side}`));
    const git = gitWith('after');
    const gits = each.isTouched ? [gitWith('before'), git] : [];
    const [was = new Map(), now = new Map()] = await Promise.all(
      gits.map((one) => readIndex(one, repository.objectFormat)),
    );
    indexes.set(each.id, { isTouched: each.isTouched, before: was, after: now, changed: changedPaths(was, now), git });
  }

  const named = [...idsIn(found, before), ...[...indexes.values()].flatMap(stagedBlobs)];
  const types = await typesOf(
    quarantine,
    named.filter((id) => !step?.refused.has(id)),
  );
  const after = withoutBrokenRefs(found, before, types);
  const commits = await newCommits(quarantine, tipsOf(after), knownTo(before));
  return {
    program,
    repository,
    agents,
    quarantine,
    quarantineFolder,
    agreement,
    capture: captured,
    before,
    after,
    indexes,
    types,
    commits,
  };
}

export const quarantineIn = (repositorysFolder: string): string => join(repositorysFolder, 'quarantine');

export const stagedBlobs = ({ changed, after }: IndexWork): string[] =>
  changed.flatMap((path) => (isGitlink(after.get(path)) ? [] : idsOf(after.get(path))));

/** The ids that one state names and the other does not. */
function idsIn(state: PrivateState, other: PrivateState): string[] {
  const old = new Set(idsNamedBy(other));
  return idsNamedBy(state).filter((id) => !old.has(id));
}

function idsNamedBy({ refs, logs, checkouts }: PrivateState): string[] {
  const texts = [...checkouts.values()].flatMap(({ head, operation }) => [head, ...operation.values()]);
  const entries = [...logs.values(), ...[...checkouts.values()].map(({ log }) => log)].flat();
  return [
    ...texts.flatMap((text) => text.match(/\b([\da-f]{40}|[\da-f]{64})\b/g) ?? []),
    ...refs.values(),
    ...entries.map(({ id }) => id),
  ];
}

/** A ref to an object that is missing, or a branch that is no commit, counts as unchanged. */
function withoutBrokenRefs(state: PrivateState, before: PrivateState, types: Map<string, string>): PrivateState {
  const unknown = new Set(idsIn(state, before));
  const exists = (id: string, asCommit: boolean): boolean =>
    !unknown.has(id) || (asCommit ? types.get(id) === 'commit' : types.has(id));
  const whole = (entries: LogEntry[]): LogEntry[] => entries.filter(({ id }) => exists(id, true));
  const refs = new Map<string, string>();
  for (const [name, id] of state.refs) {
    const kept = exists(id, name.startsWith('refs/heads/')) ? id : before.refs.get(name);
    if (kept !== undefined) refs.set(name, kept);
  }
  const checkouts: PrivateState['checkouts'] = new Map();
  for (const [id, checkout] of state.checkouts) {
    const head = exists(checkout.head, true) ? checkout.head : before.checkouts.get(id)?.head;
    if (head !== undefined) checkouts.set(id, { ...checkout, head, log: whole(checkout.log) });
  }
  const logs = new Map([...state.logs].map(([name, entries]) => [name, whole(entries)]));
  return { ...state, refs, checkouts, logs };
}

/** The commits that the branches and the detached checkouts are on. */
export const tipsOf = ({ refs, checkouts }: PrivateState): string[] => [
  ...[...refs].flatMap(([name, id]) => (name.startsWith('refs/heads/') ? id : [])),
  ...[...checkouts.values()].flatMap(({ head }) => (head.startsWith('ref: ') ? [] : head)),
];

export const knownTo = (before: PrivateState): string[] => [...new Set([...before.refs.values(), ...tipsOf(before)])];

/** The commit that a checkout is on. Undefined on a branch that has none yet. */
export function commitOf({ refs, checkouts }: PrivateState, id: string): string | undefined {
  const head = checkouts.get(id)?.head;
  return head === undefined ? undefined : headCommit({ head, refs });
}

/** The masked files whose stand-ins lie in a commit's new history. */
export async function standInsUnder({ quarantine, repository, before }: Work, commit: string): Promise<string[]> {
  const found: string[] = [];
  for (const [path, id] of standInIds(repository)) {
    const log = ['log', '--format=%H', '-m', '--full-history', `--find-object=${id}`, '--ignore-missing', '--stdin'];
    const range = linesOf([commit, ...knownTo(before).map((known) => `^${known}`)]);
    if (await quarantine.run([...log, '--', fromRaw(path)], range)) found.push(fromRaw(path));
  }
  return found;
}

export const standInIds = ({ masks, objectFormat }: PrivateRepository): Map<RawPath, string> =>
  new Map(Object.entries(masks).map(([path, text]) => [toRaw(path), blobId(Buffer.from(text), objectFormat)]));
