// Decides all that comes back from a private git folder, before the real repository is written. The refs are planned
// first (refs.ts), because a checkout's HEAD and index come back only if its branch does (plan-checkout.ts).
import { quoted } from '@llm-proxy/base';
import type { Access } from '../files/write.ts';
import { accessOf, branchOf, readRefs, readSettings, realGit, type HostRefs, type Setting } from '../git/repository.ts';
import type { Git } from '../git/run-git.ts';
import type { ReturnContext } from './return-context.ts';
import { findCheckouts, planCheckout, type Checkout, type CheckoutPlan } from './plan-checkout.ts';
import { maskedPathsInHistory, type GitWork } from './read-work.ts';
import { isKeptRef, planRefs, type Clash, type Heads, type RefUpdate } from './refs.ts';
import { stashChanges, type StashChanges } from './write-refs.ts';

/** How the real repository stands now. */
export interface HostState {
  /** Runs git in the real repository. */
  real: Git;
  access: Access;
  host: HostRefs;
  settings: Setting[];
  checkouts: Checkout[];
  /** The branches that are checked out in worktrees which the sandbox did not have. */
  elsewhere: Set<string>;
}

export interface ReturnPlan extends Omit<HostState, 'checkouts'> {
  updates: RefUpdate[];
  clashes: Clash[];
  checkouts: CheckoutPlan[];
  stash: StashChanges;
}

export async function readHostState(work: GitWork, context: ReturnContext): Promise<HostState> {
  const { program, repository } = work;
  const settings = await readSettings(program, repository);
  const real = realGit(program, repository, settings);
  const [host, checkouts] = await Promise.all([readRefs(real, repository), findCheckouts(work, settings, context)]);
  const sharedBranches = checkouts.map(({ hostHead = '' }) => branchOf({ head: hostHead }));
  const elsewhere = new Set([...host.elsewhere].filter((branch) => !sharedBranches.includes(branch)));
  return { real, access: accessOf(repository, settings), host, settings, checkouts, elsewhere };
}

export async function planReturn(work: GitWork, side: HostState, agentIsRunning = false): Promise<ReturnPlan> {
  const { before, after } = work;
  const objections = await objectionsTo(work, side);
  const heads = new Map<string, Heads>();
  for (const checkout of side.checkouts) {
    if (checkout.isLost) continue;
    heads.set(checkout.id, { before: checkout.before?.head, after: checkout.after?.head, host: checkout.hostHead });
  }
  const { updates, clashes, staying } = planRefs({
    before: before.refs,
    after: after.refs,
    host: side.host,
    checkouts: heads,
    elsewhere: side.elsewhere,
    agentIsRunning,
    objection: (id) => objections.get(id),
  });
  const checkouts: CheckoutPlan[] = [];
  for (const checkout of side.checkouts)
    checkouts.push(await planCheckout(work, checkout, side.settings, staying.get(checkout.id)));
  clashes.push(...checkouts.flatMap((each) => each.clashes));
  return { ...side, updates, clashes, checkouts, stash: stashChanges(before, after) };
}

/**
 * For each moved ref or HEAD whose history holds the mask of a file, the reason why no ref of the user's may move to it.
 * The agent has to use force to commit a masked file. Such a commit is kept on a branch of its own.
 */
async function objectionsTo(work: GitWork, side: HostState): Promise<Map<string, string>> {
  const { before, after } = work;
  const movedRefs = [...after.refs].filter(([name, id]) => id !== before.refs.get(name));
  const movedHeads = [...after.checkouts].filter(([id, { head }]) => head !== before.checkouts.get(id)?.head);
  const tips = [...movedRefs.map(([, id]) => id), ...movedHeads.map(([, { head }]) => head)].filter(isDetached);

  // The last agreement may hold a commit that was refused, so only the user's own refs are trusted.
  const usersRefs = [...side.host.refs].filter(([name]) => !isKeptRef(name)).map(([, id]) => id);
  const usersHeads = side.checkouts.flatMap(({ hostHead }) => hostHead ?? []).filter(isDetached);
  const objections = new Map<string, string>();
  for (const tip of new Set(tips)) {
    const [path] = await maskedPathsInHistory(work, tip, [...usersRefs, ...usersHeads]);
    if (path) objections.set(tip, `it holds the masked form of ${quoted(path)}`);
  }
  return objections;
}

/** Whether a HEAD's text is an object id, and not the name of a branch. */
const isDetached = (head: string): boolean => !head.startsWith('ref: ');
