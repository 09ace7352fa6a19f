// Puts the branches, HEAD, index and stashes of a mount's own repository back as an undo point has them.
import { existsSync } from 'node:fs';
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
import { parseLog } from '../git/private-state.ts';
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

export interface GitUndoing {
  program: GitProgram;
  checkout: SavedCheckout;
  /** The checkout's folder in the undo point. */
  folder: string;
  before: GitState;
  after: GitState;
  start: UndoStart;
  store: string;
}

export interface GitPlan {
  undoing: GitUndoing;
  real: Git;
  isSparse: boolean;
  updates: RefUpdate[];
  head?: { from: string; to: string };
  entries: [RawPath, string | undefined][];
  stash: StashChanges;
  /** In words. */
  spared: string[];
  conflicts: string[];
}

const refsOf = ({ head, refs }: GitState): Refs => ({ head, refs: new Map(refs) });

export async function planGit(undoing: GitUndoing): Promise<GitPlan> {
  const { program, checkout } = undoing;
  const settings = await readSettings(program, checkout);
  const real = realGit(program, checkout, settings);
  const now = await readRefs(real, checkout);
  const stash = planStash(undoing, await gitStateOf(program, checkout, now));
  const isSparse = isOn(settings, 'core.sparsecheckout');
  const plan: GitPlan = { undoing, real, isSparse, updates: [], entries: [], stash, spared: [], conflicts: [] };
  await planRefs(plan, now);
  await planIndex(plan);

  const needed = [...plan.updates.flatMap(({ to }) => to ?? []), ...stash.added.map(({ id }) => id)];
  const present = await typesOf(real, needed);
  for (const id of needed.filter((each) => !present.has(each)))
    plan.conflicts.push(`the commit ${id.slice(0, 12)} (it was pruned)`);
  if (existsSync(join(checkout.gitDir, 'index.lock'))) plan.conflicts.push('index.lock (git is running there)');
  return plan;
}

async function planRefs(plan: GitPlan, now: Refs): Promise<void> {
  const before = refsOf(plan.undoing.before);
  const after = refsOf(plan.undoing.after);
  const foreign = await foreignBranches(plan.undoing);
  for (const name of new Set([...before.refs.keys(), ...after.refs.keys()])) {
    const [to, left, from] = [before, after, now].map(({ refs }) => refs.get(name));
    if (name === 'refs/stash' || to === left || to === from) continue;
    if (from === left && !foreign.includes(name)) plan.updates.push({ name, from, to });
    else if (foreign.includes(name) || !name.startsWith('refs/heads/')) plan.spared.push(shortName(name));
    else plan.conflicts.push(shortName(name));
  }

  const commandMovedHead = before.head !== after.head || headCommit(before) !== headCommit(after);
  const isOnUpdatedBranch = plan.updates.some(({ name }) => name === branchOf(now));
  const isAsLeft = now.head === after.head && headCommit(now) === headCommit(after);
  const isAsBefore = now.head === before.head && headCommit(now) === headCommit(before);
  if (isAsLeft && before.head !== now.head) plan.head = { from: now.head, to: before.head };
  else if (!isAsLeft && !isAsBefore && (commandMovedHead || isOnUpdatedBranch)) plan.conflicts.push('HEAD');
}

/** The branches that worktrees outside the run's folders have checked out. Whoever moved those, it was not the agent. */
async function foreignBranches({ program, checkout, start, store }: GitUndoing): Promise<(string | undefined)[]> {
  const { gitDir, commonDir } = checkout;
  const linked = worktreesOf(commonDir).filter(
    (each) => each.gitDir !== gitDir && isForeignWorktree(each.gitDir, { ...start, store }),
  );
  const others = [...linked, ...(gitDir === commonDir ? [] : [{ top: commonDir, gitDir: commonDir, commonDir }])];
  return Promise.all(
    others.map(async (each) => branchOf({ head: await readHead(realGit(program, each), each.gitDir) })),
  );
}

async function planIndex(plan: GitPlan): Promise<void> {
  const { program, checkout, folder } = plan.undoing;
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
function planStash({ before, after }: GitUndoing, current: GitState): StashChanges {
  const [was = [], left = [], now = []] = [before, after, current].map(({ stash }) => parseLog(stash));
  const has = (entries: typeof was, id: string): boolean => entries.some((entry) => entry.id === id);
  const wanted = [
    ...was.filter(({ id }) => !has(left, id) || has(now, id)),
    ...now.filter(({ id }) => !has(left, id) && !has(was, id)),
  ];
  let same = 0;
  while (same < wanted.length && wanted[same]?.id === now[same]?.id) same++;
  return { dropped: now.slice(same), added: wanted.slice(same) };
}

/** Writes a bundle of the commits that would otherwise be on no ref. Returns whether there were any. */
export async function keepCommits({ undoing, updates, head, stash }: GitPlan, bundle: string): Promise<boolean> {
  const { program, checkout, folder, before } = undoing;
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
  { undoing, real, isSparse, updates, head, entries, stash }: GitPlan,
  message: string,
): Promise<void> {
  const { top, objectFormat } = undoing.checkout;
  await updateRefs(real, updates, message);
  if (head) await setHead(real, head.to, message);
  await writeEntries(real, top, entries, objectFormat, isSparse);
  await updateStash(real, stash);
}
