// Puts the branches, HEAD, index and stashes of a mount's own repository back as an undo point has them.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { shortName, type RefUpdate } from '../after/refs.ts';
import { setHead, updateRefs, updateStash, type StashChanges } from '../after/write-refs.ts';
import { fromRaw, type RawPath } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { writeFiles } from '../files/write.ts';
import { newCommits } from '../git/commits.ts';
import { worktreesOf } from '../git/host-repository.ts';
import { changedPaths, readIndex, withoutMarks, writeEntries } from '../git/index-entries.ts';
import { typesOf } from '../git/objects.ts';
import { parseLog, type LogEntry } from '../git/private-state.ts';
import {
  branchOf,
  headCommit,
  objectFolders,
  readHead,
  readRefs,
  readSettings,
  realGit,
  type Refs,
} from '../git/repository.ts';
import { linesOf, type Git, type GitProgram } from '../git/run-git.ts';
import { isOn } from '../git/settings.ts';
import { sterileGit } from '../git/sterile.ts';
import type { GitState, SavedCheckout, UndoStart } from '../store/undo-point.ts';
import { gitStateOf, isForeignWorktree } from '../store/undo-scope.ts';

export interface GitUndoContext {
  program: GitProgram;
  checkout: SavedCheckout;
  /** The checkout's folder in the undo point. */
  folder: string;
  before: GitState;
  after: GitState;
  start: UndoStart;
  endedMs: number;
  /** Objects that the command removed are among the files that will be put back. */
  restoresObjects: boolean;
  store: string;
}

export interface GitPlan {
  context: GitUndoContext;
  real: Git;
  isSparse: boolean;
  updates: RefUpdate[];
  head?: { from: string; to: string };
  entries: [RawPath, string | undefined][];
  stash: StashChanges;
  /**
   * The names, for a message, of what the user has changed since.
   * `spared` stays as it is; `conflicts` stop the undo.
   */
  spared: string[];
  conflicts: string[];
  /** The refs that cannot be put back, because git has pruned their commits. */
  pruned: string[];
}

const refsOf = ({ head, refs }: GitState): Refs => ({ head, refs: new Map(refs) });

export async function planGit(context: GitUndoContext): Promise<GitPlan> {
  const { program, checkout } = context;
  const settings = await readSettings(program, checkout);
  const real = realGit(program, checkout, settings);
  const now = await readRefs(real, checkout);
  const stash = planStash(context, await gitStateOf(program, checkout, now));
  const isSparse = isOn(settings, 'core.sparsecheckout');
  const plan: GitPlan = {
    context,
    real,
    isSparse,
    updates: [],
    entries: [],
    stash,
    spared: [],
    conflicts: [],
    pruned: [],
  };
  await planBranches(plan, now);
  await planStagedWork(plan);

  if (!context.restoresObjects) await leaveOutPruned(plan);
  if (existsSync(join(checkout.gitDir, 'index.lock'))) plan.conflicts.push('index.lock (git is running there)');
  return plan;
}

async function leaveOutPruned(plan: GitPlan): Promise<void> {
  const { updates, stash } = plan;
  const present = await typesOf(plan.real, [
    ...updates.flatMap(({ to }) => to ?? []),
    ...stash.added.map(({ id }) => id),
  ]);
  plan.updates = updates.filter(({ to }) => to === undefined || present.has(to));
  plan.stash = { ...stash, added: stash.added.filter(({ id }) => present.has(id)) };
  plan.pruned = updates.flatMap((update) => (plan.updates.includes(update) ? [] : shortName(update.name)));
  if (plan.stash.added.length < stash.added.length) plan.pruned.push('a stash');
}

async function planBranches(plan: GitPlan, now: Refs): Promise<void> {
  const before = refsOf(plan.context.before);
  const after = refsOf(plan.context.after);
  const { foreign, takenSince } = await branchesOfOtherCheckouts(plan.context);
  for (const name of new Set([...before.refs.keys(), ...after.refs.keys()])) {
    const to = before.refs.get(name);
    const afterRun = after.refs.get(name);
    const from = now.refs.get(name);
    if (name === 'refs/stash' || to === afterRun || to === from) continue;
    const isBranch = name.startsWith('refs/heads/');
    if (foreign.includes(name) || (from !== afterRun && !isBranch)) plan.spared.push(shortName(name));
    else if (from !== afterRun || takenSince.includes(name)) plan.conflicts.push(shortName(name));
    else plan.updates.push({ name, from, to });
  }

  const commandMovedHead = before.head !== after.head || headCommit(before) !== headCommit(after);
  const isOnUpdatedBranch = plan.updates.some(({ name }) => name === branchOf(now));
  const isAsLeft = now.head === after.head && headCommit(now) === headCommit(after);
  const isAsBefore = now.head === before.head && headCommit(now) === headCommit(before);
  if (isAsLeft && before.head !== now.head) plan.head = { from: now.head, to: before.head };
  else if (!isAsLeft && !isAsBefore && (commandMovedHead || isOnUpdatedBranch)) plan.conflicts.push('HEAD');
}

/**
 * `foreign` are the branches of the checkouts outside the run's folders. Whoever moved those, it was not the agent.
 * `takenSince` are those that a worktree inside them has checked out since the run.
 */
async function branchesOfOtherCheckouts(context: GitUndoContext): Promise<{ foreign: string[]; takenSince: string[] }> {
  const { program, checkout, start, endedMs, store } = context;
  const { commonDir } = checkout;
  const branches = { foreign: [] as string[], takenSince: [] as string[] };
  for (const other of [{ top: commonDir, gitDir: commonDir, commonDir }, ...worktreesOf(commonDir)]) {
    const branch = branchOf({ head: await readHead(realGit(program, other), other.gitDir) });
    if (branch === undefined || other.gitDir === checkout.gitDir) continue;
    if (other.gitDir === commonDir || isForeignWorktree(other.gitDir, { ...start, store }))
      branches.foreign.push(branch);
    else if (statSync(join(other.gitDir, 'HEAD')).mtimeMs > endedMs) branches.takenSince.push(branch);
  }
  return branches;
}

async function planStagedWork(plan: GitPlan): Promise<void> {
  const { program, checkout, folder } = plan.context;
  if (!existsSync(join(folder, 'index-after'))) return;
  const sterile = sterileGit(program, folder, checkout.objectFormat, objectFolders(checkout));
  const gits = [sterile, sterile.with({ GIT_INDEX_FILE: join(folder, 'index-after') }), plan.real];
  const [before = new Map(), after = new Map(), now = new Map()] = await Promise.all(
    gits.map((git) => readIndex(git, checkout.objectFormat)),
  );
  for (const path of changedPaths(before, after)) {
    if (withoutMarks(now.get(path)) === withoutMarks(after.get(path))) plan.entries.push([path, before.get(path)]);
    else if (withoutMarks(now.get(path)) !== withoutMarks(before.get(path)))
      plan.spared.push(`${fromRaw(path)} (staged)`);
  }
}

/** The stashes from before, in their order, and on top those that the user has made since. */
function planStash({ before, after }: GitUndoContext, current: GitState): StashChanges {
  const atStart = parseLog(before.stash);
  const atEnd = parseLog(after.stash);
  const now = parseLog(current.stash);
  const has = (entries: LogEntry[], id: string): boolean => entries.some((entry) => entry.id === id);
  const wanted = [
    // A stash that the user has dropped since the command stays dropped.
    ...atStart.filter(({ id }) => !has(atEnd, id) || has(now, id)),
    ...now.filter(({ id }) => !has(atEnd, id) && !has(atStart, id)),
  ];
  let same = 0;
  while (same < wanted.length && wanted[same]?.id === now[same]?.id) same++;
  return { dropped: now.slice(same), added: wanted.slice(same) };
}

/** Writes a bundle of the commits that would otherwise be on no ref. Returns whether there were any. */
export async function keepCommits({ context, updates, head, stash }: GitPlan, bundle: string): Promise<boolean> {
  const { program, checkout, folder, before } = context;
  const tips = new Map(updates.flatMap(({ name, from }) => (from ? [[name, from]] : [])));
  if (head && !head.from.startsWith('ref: ')) tips.set('refs/undone/HEAD', head.from);
  for (const [n, { id }] of stash.dropped.entries()) tips.set(`refs/undone/stash-${n}`, id);
  const known = [...before.refs.map(([, id]) => id), headCommit(refsOf(before)) ?? []].flat();

  const place = join(folder, 'bundling');
  const git = sterileGit(program, place, checkout.objectFormat, objectFolders(checkout));
  const shallow = new UntrustedFolder(checkout.commonDir).text('shallow');
  writeFiles(place, [
    ['packed-refs', linesOf([...tips].map(([name, id]) => `${id} ${name}`))],
    ['shallow', shallow],
  ]);
  if ((await newCommits(git, [...tips.values()], known)).length === 0) return false;
  await git.run(
    ['bundle', 'create', '--quiet', bundle, '--ignore-missing', '--all', '--stdin'],
    linesOf(known.map((id) => `^${id}`)),
  );
  return true;
}

export async function restoreGit(
  { context, real, isSparse, updates, head, entries, stash }: GitPlan,
  message: string,
): Promise<void> {
  const { top, objectFormat } = context.checkout;
  await updateRefs(real, updates, message);
  if (head) await setHead(real, head.to, message);
  await writeEntries(real, top, entries, objectFormat, isSparse);
  await updateStash(real, stash);
}
