// Decides what comes back to one checkout: the repository's own, or a linked worktree.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isWithin, quoted } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { stampOf } from '../files/tree.ts';
import { commitTree, identityFrom } from '../git/commits.ts';
import { readHostOperation, worktreeAt } from '../git/host-repository.ts';
import { indexStamp } from '../git/index-draft.ts';
import { idsOf, isGitlink, readIndex, withoutMarks, type Index } from '../git/index-entries.ts';
import { isOpen, isSameOperation, safeOperation, type Operation } from '../git/operation.ts';
import { OWN_CHECKOUT, type CheckoutState } from '../git/private-state.ts';
import { readHead, realGit, usesReftable, type Repository, type Setting } from '../git/repository.ts';
import type { Git } from '../git/run-git.ts';
import { destinationOf } from '../guard/pointers.ts';
import type { ReturnContext } from './return-context.ts';
import { commitOf, maskBlobIds, type GitWork } from './read-work.ts';
import type { Clash } from './refs.ts';

/** A checkout of the sandbox's, and its place on the host. */
export interface Checkout extends Repository {
  /** `OWN_CHECKOUT`, or the name of a linked worktree's record in the private git folder. */
  id: string;
  real: Git;
  before: CheckoutState | undefined;
  after: CheckoutState | undefined;
  /** Missing if the host has no such worktree. */
  hostHead: string | undefined;
  /** The stamp of the host's HEAD, taken before `hostHead` was read, so that any later switch shows. */
  headStamp: string;
  /** A new worktree whose folder only the sandbox had, and which went with it. */
  isLost: boolean;
}

export interface CheckoutPlan {
  checkout: Checkout;
  /** Missing if the checkout stays as it is on the host, or is removed. */
  head?: string;
  isRemoved?: boolean;
  /** The index entries to set, by path. Undefined removes one. */
  entries: [RawPath, string | undefined][];
  /** The host's index that `entries` were planned against. */
  hostIndex?: { stamp: string; entries: Index };
  /** The state of a merge, rebase or cherry-pick. If given, it replaces the host's. */
  operation?: Operation;
  clashes: Clash[];
  notes: string[];
}

/** With reftable, HEAD is one of the refs in the tables. */
export const headStampOf = (gitDir: string): string =>
  ['HEAD', 'reftable/tables.list'].map((name) => stampOf(toRaw(join(gitDir, name)))).join();

/** Whether a worktree's folder in the sandbox is that same folder on the host. */
export const isOnHost = (top: string, repository: Repository, reach: WritableArea): boolean =>
  canWrite(reach, top) && !isWithin(top, repository.gitDir) && destinationOf(toRaw(top)) !== undefined;

/** Where the sandbox had a worktree's folder. */
export const topInSandbox = (
  { repository }: Pick<GitWork, 'repository'>,
  id: string,
  state: CheckoutState | undefined,
): string | undefined => state?.gitFile && dirname(resolve(repository.gitDir, 'worktrees', id, fromRaw(state.gitFile)));

export async function findCheckouts(work: GitWork, settings: Setting[], context: ReturnContext): Promise<Checkout[]> {
  const { program, repository, before, after } = work;
  const checkouts: Checkout[] = [];
  for (const id of new Set([...before.checkouts.keys(), ...after.checkouts.keys()])) {
    const states = { before: before.checkouts.get(id), after: after.checkouts.get(id) };
    const taken = checkouts.map(({ gitDir }) => gitDir);
    const place = id === OWN_CHECKOUT ? { ...repository, isLost: false } : placeOfWorktree(work, id, context, taken);
    const real = realGit(program, place, settings);
    const headStamp = headStampOf(place.gitDir);
    const hostHead = existsSync(join(place.gitDir, 'HEAD')) ? await readHead(real, place.gitDir) : undefined;
    checkouts.push({ ...place, ...states, id, real, hostHead, headStamp });
  }
  return checkouts;
}

/** A linked worktree's folder and record on the host. `taken` are the records that other checkouts were given. */
function placeOfWorktree(
  work: GitWork,
  id: string,
  context: ReturnContext,
  taken: string[],
): Repository & { isLost: boolean } {
  const { commonDir } = work.repository;
  const record = join(commonDir, 'worktrees', id);
  const written = topInSandbox(work, id, work.after.checkouts.get(id));
  const isThere = written !== undefined && isOnHost(written, work.repository, context.guard.baseline);
  const top = isThere ? written : context.rescued.get(written ?? '')?.kept;
  if (work.before.checkouts.has(id))
    return { top: top ?? worktreeAt(record)?.top ?? record, gitDir: record, commonDir, isLost: false };

  // The name may belong to a worktree that the sandbox did not see.
  // A record for the same folder is from an earlier try.
  const isFree = (gitDir: string): boolean =>
    !taken.includes(gitDir) && (!existsSync(gitDir) || (top !== undefined && worktreeAt(gitDir)?.top === top));
  let gitDir = record;
  for (let n = 1; !isFree(gitDir); n++) gitDir = `${record}${n}`;
  return { top: top ?? written ?? record, gitDir, commonDir, isLost: top === undefined };
}

/** `whyItStays` is given if the checkout cannot follow the agent's. */
export async function planCheckout(
  work: GitWork,
  checkout: Checkout,
  settings: Setting[],
  whyItStays: string | undefined,
): Promise<CheckoutPlan> {
  const { id, before, after, isLost } = checkout;
  const plan: CheckoutPlan = { checkout, entries: [], clashes: [], notes: [] };
  if (!after) return { ...plan, isRemoved: whyItStays === undefined };

  if (isLost) {
    const reason = "its folder was in the sandbox's temporary space";
    const name = toRaw(`worktree ${basename(checkout.top)}`);
    if (!after.head.startsWith('ref: ')) plan.clashes.push({ name, id: after.head, reason, isNoConflict: true });
    plan.notes.push(
      `${quoted(checkout.top)} went with the sandbox. Its commits and staged work are kept, and any other edits there are lost. Make worktrees inside the project.`,
    );
  } else if (whyItStays === undefined) {
    plan.head = after.head;
  } else if (!before) {
    plan.head = commitOf(work.after, id);
    plan.notes.push(`The new worktree ${quoted(checkout.top)} is detached from its branch, because ${whyItStays}.`);
  }
  await planIndex(work, plan, settings);
  await planOperation(plan, usesReftable(settings));
  return plan;
}

async function planIndex(work: GitWork, plan: CheckoutPlan, settings: Setting[]): Promise<void> {
  const { id, real, gitDir, hostHead, isLost } = plan.checkout;
  const { repository, types } = work;
  const index = work.indexes.get(id);
  if (!index || index.changed.length === 0) return;
  const followsAgent = plan.head !== undefined;
  const stamp = indexStamp(gitDir);
  const hostEntries: Index =
    followsAgent && hostHead !== undefined ? await readIndex(real, repository.objectFormat) : new Map();
  plan.hostIndex = { stamp, entries: hostEntries };
  const maskIds = maskBlobIds(repository);
  const withoutSparseMark = (entry: string | undefined): string | undefined => entry?.replace(';S', '');
  let hasWorkLeftOver = !followsAgent;

  for (const path of followsAgent ? index.changed : []) {
    const wanted = index.after.get(path);
    const stagesMask = idsOf(wanted).some((each) => each === maskIds.get(path));
    if (stagesMask) continue;
    // A submodule needs no blob, and nor does an entry that is sparse or was added with `git add -N`.
    const needsBlob = !isGitlink(wanted) && wanted === withoutMarks(wanted);
    const lacksBlob = needsBlob && idsOf(wanted).some((each) => types.get(each) !== 'blob');
    const onHost = withoutSparseMark(hostEntries.get(path));
    const hostAgrees = onHost === withoutSparseMark(index.before.get(path)) || onHost === withoutSparseMark(wanted);
    if (lacksBlob) plan.notes.push(`${quoted(fromRaw(path))} is not staged, because its object is bad or missing.`);
    else if (hostAgrees) plan.entries.push([path, wanted]);
    else hasWorkLeftOver = true;
  }
  if (!hasWorkLeftOver) return;

  // Staged work that cannot go into the host's index is kept as a commit.
  const commit = await commitStagedWork(index.git.with(identityFrom(settings)), commitOf(work.after, id));
  if (!commit && !followsAgent) return;
  let reason = 'the host has moved on';
  if (isLost) reason = 'its worktree is gone';
  else if (followsAgent) reason = "the host's index changed too";
  plan.clashes.push({ name: 'staged work', id: commit, reason, isNoConflict: isLost });
}

/** A commit of what is staged, unless that is nothing or holds a conflict. */
async function commitStagedWork(git: Git, parent: string | undefined): Promise<string | undefined> {
  const tree = (await git.run(['write-tree']).catch(() => '')).trim();
  if (!tree || (parent && tree === (await git.run(['rev-parse', `${parent}^{tree}`])).trim())) return undefined;
  return commitTree(git, tree, parent ? [parent] : [], 'Staged work\n');
}

/** An open merge, rebase or cherry-pick comes back without the steps that could run a program. */
async function planOperation(plan: CheckoutPlan, isReftable: boolean): Promise<void> {
  const { real, gitDir, hostHead, isLost } = plan.checkout;
  const before: Operation = plan.checkout.before?.operation ?? new Map();
  const after: Operation = plan.checkout.after?.operation ?? new Map();
  if (isLost || isSameOperation(before, after)) return;
  const hosts = await readHostOperation(real, gitDir, isReftable && hostHead !== undefined);
  const { kept, cut } = safeOperation(after, before);
  const hostOpenedOne = isOpen(hosts) && !isSameOperation(hosts, before) && !isSameOperation(hosts, kept);
  if (plan.head !== undefined && !hostOpenedOne) plan.operation = kept;
  else if (isOpen(kept))
    plan.clashes.push({ name: 'open merge or rebase', id: undefined, reason: 'the host has moved on' });
  if (plan.operation && cut.length > 0)
    plan.notes.push(`What could run a program, such as an exec step, was taken out of ${cut.join(', ')}.`);
}
