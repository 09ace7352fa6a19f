// Plans the update that makes a private git folder match the real repository. The agent's work has returned by then, so
// where the two differ the real repository is right. A ref that was held back is left alone.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Capture } from '../after/read-work.ts';
import { RETURNED_REFS } from '../after/refs.ts';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { changedPaths, placeIndex, readIndex, type Index } from '../git/index-entries.ts';
import { OPERATION_FOLDERS } from '../git/operation.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { OWN_CHECKOUT, type CheckoutState, type PrivateState } from '../git/private-state.ts';
import { objectFolders, readSettingsText, type Setting } from '../git/repository.ts';
import { linesOf, type GitProgram } from '../git/run-git.ts';
import { settingsText } from '../git/settings.ts';
import { sterileGit } from '../git/sterile.ts';
import { logText } from '../store/agreement.ts';
import type { RealCheckout, RealState } from './real-state.ts';

const STASH = 'refs/stash';

/**
 * Parts of the real repository as of the last sync. The agent may change these for itself, so each is overwritten only
 * when it has changed on the host.
 */
export type LastSynced = Pick<RealState, 'settings' | 'shallow' | 'placeholders' | 'excluded'> & {
  gitFiles: Map<string, string | undefined>;
};

export interface UpdateInputs {
  program: GitProgram;
  repository: PrivateRepository;
  /** The repository's folder in the workspace's folder. */
  home: string;
  /** The private folder as it is, and the part of that which is agreed. The rest is left alone. */
  capture: Capture;
  agreed: PrivateState;
  host: RealState;
  last: LastSynced;
}

export interface PrivateUpdate {
  /** The agreed state afterwards. */
  next: PrivateState;
  /** Ids by name. Undefined deletes the ref. */
  refs: Map<string, string | undefined>;
  /** Text by path in the git folder, in the order of writing. Undefined removes the file. */
  files: Map<RawPath, string | undefined>;
  /** The checkouts that get the host's index. */
  indexes: Map<string, RealCheckout>;
  /** Folders to take out of git's sight: records of removed worktrees, and finished rebases. */
  retired: RawPath[];
}

/** What comes before the names of a checkout's own files, such as HEAD, in the git folder. */
export const checkoutPrefix = (id: string): RawPath => (id === OWN_CHECKOUT ? '' : toRaw(`worktrees/${id}/`));

export const gitFilesOf = (checkouts: Map<string, CheckoutState>): LastSynced['gitFiles'] =>
  new Map([...checkouts].map(([id, { gitFile }]) => [id, gitFile]));

export async function planUpdate(inputs: UpdateInputs): Promise<PrivateUpdate> {
  const { capture, agreed, host, last, home } = inputs;
  const plan: PrivateUpdate = {
    next: structuredClone(agreed),
    refs: new Map(),
    files: new Map(),
    indexes: new Map(),
    retired: [],
  };
  await planRefs(inputs, plan);
  planPlaceholders(inputs, plan);
  for (const [id, checkout] of host.checkouts) {
    const isAgentsOwn = capture.state.checkouts.has(id) && !agreed.checkouts.has(id);
    if (!isAgentsOwn) await planCheckout(id, checkout, inputs, plan);
  }
  for (const id of [...agreed.checkouts.keys()].filter((each) => !host.checkouts.has(each))) {
    plan.retired.push(toRaw(`worktrees/${id}`));
    plan.next.checkouts.delete(id);
  }
  await planSettings(inputs, plan);
  if (!isDeepStrictEqual(host.shallow, last.shallow)) {
    plan.files.set('shallow', linesOf(host.shallow) || undefined);
    plan.next.shallow = host.shallow;
  }
  if (!isDeepStrictEqual(host.excluded, last.excluded)) {
    const atStart = new UntrustedFolder(home).text('base/info/exclude') ?? '';
    plan.files.set('info/exclude', linesOf([atStart, ...host.excluded]));
  }
  return plan;
}

const idsIn = (log: { id: string }[] = []): string => log.map((entry) => entry.id).join();

async function planRefs({ capture, agreed, host }: UpdateInputs, { next, refs, files }: PrivateUpdate): Promise<void> {
  for (const name of new Set([...agreed.refs.keys(), ...host.refs.keys()])) {
    const id = host.refs.get(name);
    const isHeldBack = capture.state.refs.get(name) !== agreed.refs.get(name);
    const isSynced = RETURNED_REFS.test(name) || name === STASH;
    if (isHeldBack || !isSynced) continue;
    // Dropping an older stash changes only the reflog, and not the ref.
    const stashes = name === STASH && id !== undefined ? await host.readLog(name) : undefined;
    const stashesDiffer = stashes !== undefined && idsIn(stashes) !== idsIn(agreed.logs.get(name));
    if (id === agreed.refs.get(name) && !stashesDiffer) continue;

    refs.set(name, id);
    if (id === undefined) next.refs.delete(name);
    else next.refs.set(name, id);
    const hasLog = name === STASH || (name.startsWith('refs/heads/') && (host.hasLogs || id === undefined));
    if (!hasLog) continue;
    const log = id === undefined ? [] : (stashes ?? (await host.readLog(name)));
    files.set(`logs/${name}`, logText(log) || undefined);
    if (log.length > 0 || name === STASH) next.logs.set(name, log);
    else next.logs.delete(name);
  }
}

function planPlaceholders({ capture, host, last }: UpdateInputs, { files, retired }: PrivateUpdate): void {
  const recordOf = (path: string): string => path.split('/')[1] ?? '';
  const isAgents = (path: string): boolean => capture.state.checkouts.has(recordOf(path));
  for (const [path, text] of host.placeholders)
    if (last.placeholders.get(path) !== text && !isAgents(path)) files.set(toRaw(path), text);
  const gone = [...last.placeholders.keys()].filter((path) => !host.placeholders.has(path) && !isAgents(path));
  const goneRecords = new Set(gone.map((path) => toRaw(`worktrees/${recordOf(path)}`)));
  retired.push(...goneRecords);
}

async function planCheckout(id: string, real: RealCheckout, inputs: UpdateInputs, plan: PrivateUpdate): Promise<void> {
  const { agreed, host, last } = inputs;
  const current = agreed.checkouts.get(id);
  const keepsGitFile = current && last.gitFiles.get(id) === real.gitFile;
  const keepsLock = current && current.locked?.trim() === real.locked?.trim();
  const wanted: CheckoutState = {
    head: real.head,
    log: host.hasLogs ? real.log : (current?.log ?? []),
    operation: real.operation,
    sparsePatterns: host.isSparse ? real.sparsePatterns : current?.sparsePatterns,
    gitFile: keepsGitFile ? current.gitFile : real.gitFile,
    locked: keepsLock ? current.locked : real.locked,
  };
  plan.next.checkouts.set(id, wanted);

  const prefix = checkoutPrefix(id);
  const before = current ? filesOf(current) : new Map<string, string | undefined>();
  const after = filesOf(wanted);
  const finished = OPERATION_FOLDERS.filter((folder) => hasFilesIn(before, folder) && !hasFilesIn(after, folder));
  plan.retired.push(...finished.map((folder) => prefix + folder));
  if (!current) plan.files.set(`${prefix}commondir`, '../..\n');
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    if (before.get(name) !== after.get(name)) plan.files.set(prefix + name, after.get(name));
  }
  if (!current || !(await hasSameEntries(id, real, inputs))) plan.indexes.set(id, real);
}

/** A checkout's files in the git folder. HEAD is written last, since git takes a record with a HEAD for a worktree. */
function filesOf({
  head,
  log,
  operation,
  sparsePatterns,
  gitFile,
  locked,
}: CheckoutState): Map<string, string | undefined> {
  return new Map([
    ...operation,
    ['logs/HEAD', logText(log) || undefined],
    ['info/sparse-checkout', sparsePatterns],
    ['gitdir', gitFile && `${gitFile}\n`],
    ['locked', locked],
    ['HEAD', `${head}\n`],
  ]);
}

const hasFilesIn = (files: Map<string, unknown>, folder: string): boolean =>
  [...files.keys()].some((name) => name.startsWith(`${folder}/`));

/** Compares two indexes entry by entry, since their bytes differ whenever one side has run `git status`. */
async function hasSameEntries(
  id: string,
  real: RealCheckout,
  { program, repository, home, capture, host }: UpdateInputs,
): Promise<boolean> {
  const agentsFiles = capture.indexes.get(id) ?? new Map<string, Buffer>();
  if (isDeepStrictEqual(agentsFiles.get('index'), real.index.get('index'))) return true;
  const folder = join(home, 'comparing');
  const git = sterileGit(program, folder, repository.objectFormat, objectFolders(repository));
  const read = (files: Map<string, Buffer>, n: number): Promise<Index> =>
    readIndex(git.with(placeIndex(files, folder, `index-${n}`)), repository.objectFormat);
  const [agents, users] = await Promise.all([read(agentsFiles, 0), read(real.index, 1)]);
  // Unless the checkout is sparse, the agent may mark more paths as skip-worktree for itself.
  const isOnlyMarked = (path: RawPath): boolean => !host.isSparse && agents.get(path) === `${users.get(path)};S`;
  return changedPaths(agents, users).every(isOnlyMarked);
}

/** Each key that the host has changed gets the host's values. The agent's own settings stay. */
async function planSettings(
  { program, agreed, host, last }: UpdateInputs,
  { next, files }: PrivateUpdate,
): Promise<void> {
  const valuesOf = (settings: Pick<Setting, 'key' | 'value'>[], key: string): string =>
    settings.flatMap((each) => (each.key === key ? each.value : [])).join('\0');
  const keys = new Set([...last.settings, ...host.settings].map(({ key }) => key));
  const changed = [...keys].filter((key) => valuesOf(last.settings, key) !== valuesOf(host.settings, key));
  if (changed.length === 0) return;
  const agents = await readSettingsText(program, agreed.config).catch(() => undefined);
  if (!agents || changed.every((key) => valuesOf(agents, key) === valuesOf(host.settings, key))) return;
  const isChanged = ({ key }: Pick<Setting, 'key'>): boolean => changed.includes(key);
  const merged = [...agents.filter((each) => !isChanged(each)), ...host.settings.filter(isChanged)];
  next.config = toRaw(settingsText(merged));
  files.set('config', next.config);
}
