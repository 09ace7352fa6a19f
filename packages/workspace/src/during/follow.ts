// Decides how a private git folder changes to follow the host. The agent's work has come back by then, so where the two
// differ the host is right. A ref that was held back is left alone.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Capture } from '../after/read-work.ts';
import { LISTED } from '../after/refs.ts';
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
import type { HostCheckout, HostView } from './host-view.ts';

const STASH = 'refs/stash';

/** The parts of the host's view that the agent may also change for itself. They follow only when the host changes them. */
export type LastView = Pick<HostView, 'settings' | 'shallow' | 'standIns' | 'excluded'> & {
  gitFiles: Map<string, string | undefined>;
};

export interface Following {
  program: GitProgram;
  repository: PrivateRepository;
  /** The repository's folder in the workspace's. */
  home: string;
  /** The private folder as it is, and the part of that which is agreed. The rest is left alone. */
  capture: Capture;
  agreed: PrivateState;
  host: HostView;
  last: LastView;
}

export interface FollowPlan {
  /** The agreed state afterwards. */
  next: PrivateState;
  /** Ids by name. None deletes the ref. */
  refs: Map<string, string | undefined>;
  /** Text by path in the git folder, in the order of writing. None removes the file. */
  files: Map<RawPath, string | undefined>;
  /** The checkouts that get the host's index. */
  indexes: Map<string, HostCheckout>;
  /** Folders that go. */
  retired: RawPath[];
}

export const prefixOf = (id: string): RawPath => (id === OWN_CHECKOUT ? '' : toRaw(`worktrees/${id}/`));

export async function planFollow(following: Following): Promise<FollowPlan> {
  const { capture, agreed, host } = following;
  const plan: FollowPlan = {
    next: structuredClone(agreed),
    refs: new Map(),
    files: new Map(),
    indexes: new Map(),
    retired: [],
  };
  await followRefs(following, plan);
  followStandIns(following, plan);
  for (const [id, checkout] of host.checkouts) {
    const isAgentsOwn = capture.state.checkouts.has(id) && !agreed.checkouts.has(id);
    if (!isAgentsOwn) await followCheckout(id, checkout, following, plan);
  }
  for (const id of [...agreed.checkouts.keys()].filter((each) => !host.checkouts.has(each))) {
    plan.retired.push(toRaw(`worktrees/${id}`));
    plan.next.checkouts.delete(id);
  }
  await followSettings(following, plan);
  if (!isDeepStrictEqual(host.shallow, following.last.shallow)) {
    plan.files.set('shallow', linesOf(host.shallow) || undefined);
    plan.next.shallow = host.shallow;
  }
  if (!isDeepStrictEqual(host.excluded, following.last.excluded)) {
    const atStart = new UntrustedFolder(following.home).text('base/info/exclude') ?? '';
    plan.files.set('info/exclude', linesOf([atStart, ...host.excluded]));
  }
  return plan;
}

async function followRefs({ capture, agreed, host }: Following, { next, refs, files }: FollowPlan): Promise<void> {
  for (const name of new Set([...agreed.refs.keys(), ...host.refs.keys()])) {
    const id = host.refs.get(name);
    const isHeldBack = capture.state.refs.get(name) !== agreed.refs.get(name);
    if (isHeldBack || !(LISTED.test(name) || name === STASH)) continue;
    const idsIn = (log: { id: string }[] = []): string => log.map((entry) => entry.id).join();
    const stashes = name === STASH && id !== undefined ? await host.readLog(name) : undefined;
    if (id === agreed.refs.get(name) && (!stashes || idsIn(stashes) === idsIn(agreed.logs.get(name)))) continue;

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

function followStandIns({ capture, host, last }: Following, { files, retired }: FollowPlan): void {
  const recordOf = (path: string): string => path.split('/')[1] ?? '';
  const isAgents = (path: string): boolean => capture.state.checkouts.has(recordOf(path));
  for (const [path, text] of host.standIns)
    if (last.standIns.get(path) !== text && !isAgents(path)) files.set(toRaw(path), text);
  const gone = [...last.standIns.keys()].filter((path) => !host.standIns.has(path) && !isAgents(path));
  retired.push(...new Set(gone.map((path) => toRaw(`worktrees/${recordOf(path)}`))));
}

async function followCheckout(id: string, hosts: HostCheckout, following: Following, plan: FollowPlan): Promise<void> {
  const { agreed, host, last } = following;
  const own = agreed.checkouts.get(id);
  const wanted: CheckoutState = {
    head: hosts.head,
    log: host.hasLogs ? hosts.log : (own?.log ?? []),
    operation: hosts.operation,
    sparsePatterns: host.isSparse ? hosts.sparsePatterns : own?.sparsePatterns,
    gitFile: own && last.gitFiles.get(id) === hosts.gitFile ? own.gitFile : hosts.gitFile,
    locked: own && own.locked?.trim() === hosts.locked?.trim() ? own.locked : hosts.locked,
  };
  plan.next.checkouts.set(id, wanted);

  const prefix = prefixOf(id);
  const was = own ? filesOf(own) : new Map<string, string | undefined>();
  const now = filesOf(wanted);
  const closed = OPERATION_FOLDERS.filter((folder) => hasFilesIn(was, folder) && !hasFilesIn(now, folder));
  plan.retired.push(...closed.map((folder) => prefix + folder));
  if (!own) plan.files.set(`${prefix}commondir`, '../..\n');
  for (const name of new Set([...was.keys(), ...now.keys()]))
    if (was.get(name) !== now.get(name)) plan.files.set(prefix + name, now.get(name));
  if (!own || !(await hasSameEntries(id, hosts, following))) plan.indexes.set(id, hosts);
}

/** HEAD is last, since it is what makes a new record a worktree. */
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

/** Two indexes differ in their bytes whenever one side has run `git status`. */
async function hasSameEntries(
  id: string,
  hosts: HostCheckout,
  { program, repository, home, capture, host }: Following,
): Promise<boolean> {
  const own = capture.indexes.get(id) ?? new Map<string, Buffer>();
  if (isDeepStrictEqual(own.get('index'), hosts.index.get('index'))) return true;
  const folder = join(home, 'comparing');
  const git = sterileGit(program, folder, repository.objectFormat, objectFolders(repository));
  const read = (files: Map<string, Buffer>, n: number): Promise<Index> =>
    readIndex(git.with(placeIndex(files, folder, `index-${n}`)), repository.objectFormat);
  const [agents = new Map(), users = new Map()] = await Promise.all([own, hosts.index].map(read));
  // Outside a sparse checkout, the agent may mark more paths for itself.
  const isOnlyMarked = (path: RawPath): boolean => !host.isSparse && agents.get(path) === `${users.get(path)};S`;
  return changedPaths(agents, users).every(isOnlyMarked);
}

/** Each key that the host has changed gets the host's values. The agent's own settings stay. */
async function followSettings({ program, agreed, host, last }: Following, { next, files }: FollowPlan): Promise<void> {
  const valuesOf = (settings: Pick<Setting, 'key' | 'value'>[], key: string): string =>
    settings.flatMap((each) => (each.key === key ? each.value : [])).join('\0');
  const keys = new Set([...last.settings, ...host.settings].map(({ key }) => key));
  const changed = [...keys].filter((key) => valuesOf(last.settings, key) !== valuesOf(host.settings, key));
  const own = changed.length > 0 ? await readSettingsText(program, agreed.config).catch(() => undefined) : undefined;
  if (!own || changed.every((key) => valuesOf(own, key) === valuesOf(host.settings, key))) return;
  const isChanged = ({ key }: Pick<Setting, 'key'>): boolean => changed.includes(key);
  next.config = toRaw(settingsText([...own.filter((each) => !isChanged(each)), ...host.settings.filter(isChanged)]));
  files.set('config', next.config);
}
