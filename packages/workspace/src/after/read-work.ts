// Reads what an agent did in its private git folder, as the difference from the last agreement with the host.
// No git runs in that folder, since it would obey the agent's settings. Refs and reflogs are parsed as data. Objects
// and indexes go into the quarantine: a sterile repository, which is one of ours that has no settings or hooks.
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

const OBJECT_IDS = /\b([\da-f]{40}|[\da-f]{64})\b/g;

/**
 * A private git folder at one moment. Decisions use this and not the folder,
 * which a running agent can still change.
 */
export interface Capture {
  state: PrivateState;
  /** By checkout id: the files of its index, by name. */
  indexes: Map<string, Map<string, Buffer>>;
}

/** What the agent changed in one checkout's index. */
export interface IndexWork {
  /** Whether the index file's bytes differ. If not, it is not parsed, and `before` and `after` are empty. */
  isTouched: boolean;
  before: Index;
  after: Index;
  changed: RawPath[];
  /** The quarantine's git, with the agent's index. */
  git: Git;
}

/** What the agent did in one repository since the last agreement. */
export interface GitWork {
  program: GitProgram;
  repository: PrivateRepository;
  privateFolder: UntrustedFolder;
  /** A sterile git with the agent's objects, none of which has been checked. */
  quarantine: Git;
  quarantineFolder: string;
  agreement: Agreement;
  capture: Capture;
  /** The private git folder as last agreed. */
  before: PrivateState;
  /** The private git folder as captured, with each broken ref put back to its agreed value. */
  after: PrivateState;
  /** By checkout id. */
  indexes: Map<string, IndexWork>;
  /** The type of each object that the agent's refs, reflogs and indexes newly name. Missing objects are left out. */
  types: Map<string, string>;
  /** The agent's new commits, newest first. */
  commits: Commit[];
}

export interface ReadOptions {
  /** Gives a result even if the agent changed nothing. */
  always?: boolean;
  /** From the sync, which has captured the folder already. The `refused` objects are bad, and count as missing. */
  sync?: { agreement: Agreement; capture: Capture; refused: Set<string> };
}

export function capture(privateFolder: UntrustedFolder): Capture {
  const state = readPrivateState(privateFolder);
  // A folder without HEAD or refs is damaged. That must not be read as "the agent deleted every branch".
  if (!state.checkouts.has(OWN_CHECKOUT)) throw new Error('its HEAD is gone or damaged');
  if (!privateFolder.folder('refs') || !privateFolder.has('packed-refs'))
    throw new Error('its refs are gone or damaged');
  const ids = [...state.checkouts.keys()];
  return { state, indexes: new Map(ids.map((id) => [id, readIndexFiles(checkoutFolder(privateFolder, id))])) };
}

/** Undefined if the agent changed nothing. `workspaceFolder` holds a folder for each repository. */
export async function readWork(
  program: GitProgram,
  repository: PrivateRepository,
  privateFolder: UntrustedFolder,
  workspaceFolder: string,
  { always, sync }: ReadOptions = {},
): Promise<GitWork | undefined> {
  const repositoryFolder = join(workspaceFolder, repository.name);
  const agreement = sync?.agreement ?? readAgreement(repositoryFolder);
  const captured = sync?.capture ?? capture(privateFolder);
  const before = agreement.state;
  const found = captured.state;
  const indexFiles = compareIndexFiles(repositoryFolder, agreement, captured);
  const touchedAnIndex = indexFiles.some(({ isTouched }) => isTouched);
  if (!always && !touchedAnIndex && isDeepStrictEqual(before, found)) return undefined;

  const quarantineFolder = quarantineIn(repositoryFolder);
  const agentIsRunning = sync !== undefined;
  const quarantine = fillQuarantine(program, repository, privateFolder, quarantineFolder, agentIsRunning);
  const shallowBoundaries = new Set([...before.shallow, ...found.shallow]);
  writeFiles(quarantineFolder, [['shallow', linesOf(shallowBoundaries) || undefined]]);
  const indexes = await readIndexes(indexFiles, quarantine, quarantineFolder, repository.objectFormat);

  const newIds = [...idsOnlyIn(found, before), ...[...indexes.values()].flatMap(stagedBlobs)];
  const acceptedIds = newIds.filter((id) => !sync?.refused.has(id));
  const types = await typesOf(quarantine, acceptedIds);
  const after = withoutBrokenRefs(found, before, types);
  const commits = await newCommits(quarantine, tipsOf(after), knownTo(before));
  return {
    program,
    repository,
    privateFolder,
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

/** The files of one checkout's index, as last agreed and as captured. */
interface IndexFiles {
  checkoutId: string;
  before: Map<string, Buffer>;
  after: Map<string, Buffer>;
  isTouched: boolean;
}

function compareIndexFiles(repositoryFolder: string, agreement: Agreement, captured: Capture): IndexFiles[] {
  return [...captured.state.checkouts.keys()].map((checkoutId) => {
    const before = agreedIndex(repositoryFolder, agreement, checkoutId);
    const after = captured.indexes.get(checkoutId) ?? new Map<string, Buffer>();
    const isTouched = !isDeepStrictEqual(before.get('index'), after.get('index'));
    return { checkoutId, before, after, isTouched };
  });
}

/** Puts the index files into the quarantine, and has git list the entries of those that the agent touched. */
async function readIndexes(
  indexFiles: IndexFiles[],
  quarantine: Git,
  quarantineFolder: string,
  objectFormat: string,
): Promise<Map<string, IndexWork>> {
  const indexes = new Map<string, IndexWork>();
  for (const [n, files] of indexFiles.entries()) {
    const { checkoutId, isTouched } = files;
    const gitWithIndex = (side: 'before' | 'after'): Git =>
      quarantine.with(placeIndex(files[side], quarantineFolder, `index-${n}-${side}`));
    const git = gitWithIndex('after');
    const readers = isTouched ? [gitWithIndex('before'), git] : [];
    const [before = new Map(), after = new Map()] = await Promise.all(
      readers.map((reader) => readIndex(reader, objectFormat)),
    );
    indexes.set(checkoutId, { isTouched, before, after, changed: changedPaths(before, after), git });
  }
  return indexes;
}

export const quarantineIn = (repositoryFolder: string): string => join(repositoryFolder, 'quarantine');

export const stagedBlobs = ({ changed, after }: IndexWork): string[] =>
  changed.flatMap((path) => (isGitlink(after.get(path)) ? [] : idsOf(after.get(path))));

/** The object ids that `state` names and `other` does not. */
function idsOnlyIn(state: PrivateState, other: PrivateState): string[] {
  const old = new Set(idsNamedBy(other));
  return idsNamedBy(state).filter((id) => !old.has(id));
}

function idsNamedBy({ refs, logs, checkouts }: PrivateState): string[] {
  const texts = [...checkouts.values()].flatMap(({ head, operation }) => [head, ...operation.values()]);
  const entries = [...logs.values(), ...[...checkouts.values()].map(({ log }) => log)].flat();
  return [...texts.flatMap((text) => text.match(OBJECT_IDS) ?? []), ...refs.values(), ...entries.map(({ id }) => id)];
}

/** A ref to an object that is missing, or a branch that is no commit, counts as unchanged. */
function withoutBrokenRefs(state: PrivateState, before: PrivateState, types: Map<string, string>): PrivateState {
  const newIds = new Set(idsOnlyIn(state, before));
  const isObject = (id: string): boolean => !newIds.has(id) || types.has(id);
  const isCommit = (id: string): boolean => !newIds.has(id) || types.get(id) === 'commit';
  const validEntries = (entries: LogEntry[]): LogEntry[] => entries.filter(({ id }) => isCommit(id));
  const refs = new Map<string, string>();
  for (const [name, id] of state.refs) {
    const isValid = name.startsWith('refs/heads/') ? isCommit(id) : isObject(id);
    const kept = isValid ? id : before.refs.get(name);
    if (kept !== undefined) refs.set(name, kept);
  }
  const checkouts: PrivateState['checkouts'] = new Map();
  for (const [id, checkout] of state.checkouts) {
    // A HEAD that names a branch is no new id, so it passes.
    const head = isCommit(checkout.head) ? checkout.head : before.checkouts.get(id)?.head;
    if (head !== undefined) checkouts.set(id, { ...checkout, head, log: validEntries(checkout.log) });
  }
  const logs = new Map([...state.logs].map(([name, entries]) => [name, validEntries(entries)]));
  return { ...state, refs, checkouts, logs };
}

/** The commits that the branches and the detached checkouts are on. */
export const tipsOf = ({ refs, checkouts }: PrivateState): string[] => [
  ...[...refs].flatMap(([name, id]) => (name.startsWith('refs/heads/') ? id : [])),
  ...[...checkouts.values()].flatMap(({ head }) => (head.startsWith('ref: ') ? [] : head)),
];

/** The ids that a state's refs and HEADs name. A search for new commits or objects stops at these. */
export const knownTo = (before: PrivateState): string[] => [...new Set([...before.refs.values(), ...tipsOf(before)])];

/** The commit that a checkout is on. Undefined on a branch that has none yet. */
export function commitOf({ refs, checkouts }: PrivateState, id: string): string | undefined {
  const head = checkouts.get(id)?.head;
  return head === undefined ? undefined : headCommit({ head, refs });
}

/**
 * The paths at which the history of `tip`, back to the commits in `trusted`, holds the mask of a file.
 * Checking that out would replace the real secret.
 */
export async function maskedPathsInHistory(
  { quarantine, repository, before }: GitWork,
  tip: string,
  trusted = knownTo(before),
): Promise<string[]> {
  const found: string[] = [];
  for (const [path, id] of maskBlobIds(repository)) {
    const log = ['log', '--format=%H', '-m', '--full-history', `--find-object=${id}`, '--ignore-missing', '--stdin'];
    const range = linesOf([tip, ...trusted.map((commit) => `^${commit}`)]);
    if (await quarantine.run([...log, '--', fromRaw(path)], range)) found.push(fromRaw(path));
  }
  return found;
}

/** For each masked file, the blob id of the text that the sandbox saw in its place. */
export const maskBlobIds = ({ masks, objectFormat }: PrivateRepository): Map<RawPath, string> =>
  new Map(Object.entries(masks).map(([path, text]) => [toRaw(path), blobId(Buffer.from(text), objectFormat)]));
