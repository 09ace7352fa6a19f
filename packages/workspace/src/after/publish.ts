// Replaces the real indexes while their branches are locked and no git command of the user's is under way.
// Otherwise the user could commit with the new branch and the old index, and so revert the agent's work unseen.
//
// 1. Draft each new index beside the real one.
// 2. Wait until the user's git commands have ended.
// 3. Lock the refs, in a transaction of `git update-ref`.
// 4. Check that nothing has changed meanwhile, then put the indexes and HEADs in place.
// 5. Commit the transaction.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { errorCode } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { replaceText } from '../files/write.ts';
import { busy, runningGit } from '../git/busy.ts';
import type { IndexDraft } from '../git/index-draft.ts';
import { branchOf, usesReftable } from '../git/repository.ts';
import { headStampOf, type CheckoutPlan } from './plan-checkout.ts';
import type { ReturnPlan } from './plan-return.ts';
import type { GitWork } from './read-work.ts';
import { areNestedRefs, type RefUpdate } from './refs.ts';
import { draftIndex } from './write-checkout.ts';
import { updateRefs } from './write-refs.ts';

const POLL_MS = 10;
/**
 * The user's git waits only 100 ms for a ref's lock. With more updates than this,
 * those that can wait go separately.
 */
const MOST_UPDATES_WITH_CHECKOUTS = 20;

export interface PublishOptions {
  updates: RefUpdate[];
  message: string;
  /** How long to wait for the user's git, as a time of `Date.now`. */
  deadline: number;
}

export async function publish(work: GitWork, plan: ReturnPlan, options: PublishOptions): Promise<void> {
  const { updates, message } = options;
  const heads = plan.checkouts.flatMap(({ checkout, head }) => [checkout.hostHead, head]);
  const checkedOut = heads.flatMap((head) => branchOf({ head: head ?? '' }) ?? []);
  const canWait = ({ name }: RefUpdate): boolean =>
    !checkedOut.some((branch) => branch === name || areNestedRefs(branch, name));
  const later = new Set(updates.length > MOST_UPDATES_WITH_CHECKOUTS ? updates.filter(canWait) : []);
  const first = updates.filter((update) => !later.has(update));
  await publishCheckouts(work, plan, { ...options, updates: first });
  await updateRefs(plan.real, [...later], message);
}

async function publishCheckouts(
  work: GitWork,
  plan: ReturnPlan,
  { updates, message, deadline }: PublishOptions,
): Promise<void> {
  const existing = plan.checkouts.filter(({ checkout }) => checkout.hostHead !== undefined);
  const changed = existing.filter((each) => isChangedBy(each, updates));
  // Only adding refs cannot disturb a git command of the user's, so then there is no need to wait.
  const canDisturb = changed.length > 0 || updates.some(({ from }) => from !== undefined);
  const tops = canDisturb ? existing.map(({ checkout }) => checkout.top) : [];
  const usersCommand = (): string | undefined => (tops.length > 0 ? runningGit(tops, 'host') : undefined);

  const whileRefsAreLocked = (drafts: IndexDraft[]): void => {
    const command = usersCommand();
    if (command) throw retryLater(`${command} is running on the host`);
    if (!drafts.every((draft) => draft.isCurrent())) throw retryLater('git on the host holds index.lock');
    if (changed.some(({ checkout }) => hasSwitched(checkout, plan))) throw busy('HEAD has moved on the host');
    for (const draft of drafts) draft.publish();
    for (const each of changed) if (switchesWithIndex(each, plan)) switchHead(each, plan);
  };

  const tryOnce = async (): Promise<void> => {
    const drafts: IndexDraft[] = [];
    try {
      for (const each of changed) if (each.entries.length > 0) drafts.push(await draftIndex(work, each, plan));
      while (usersCommand() && Date.now() < deadline) await delay(POLL_MS);
      if (changed.some(({ checkout }) => headStampOf(checkout.gitDir) !== checkout.headStamp))
        throw busy('HEAD has moved on the host');
      const transaction = [...updates, ...unmovedBranches(changed, updates, plan)];
      await updateRefs(plan.real, transaction, message, () => whileRefsAreLocked(drafts));
    } finally {
      for (const draft of drafts) draft.remove();
    }
  };

  for (;;) {
    try {
      return await tryOnce();
    } catch (error) {
      if (!canRetrySamePlan(error) || Date.now() >= deadline) throw error;
      await delay(POLL_MS);
    }
  }
}

/**
 * Whether a checkout's HEAD is written at the same moment as its index, and not afterwards through git.
 * A commit of the user's between the two writes would put one branch's files on another.
 */
export function switchesWithIndex({ checkout: { hostHead }, head }: CheckoutPlan, plan: ReturnPlan): boolean {
  if (head === undefined || hostHead === undefined || head === hostHead || usesReftable(plan.settings)) return false;
  const branch = branchOf({ head });
  return branch === undefined || plan.host.refs.has(branch);
}

const switchHead = ({ checkout, head }: CheckoutPlan, { access }: ReturnPlan): void =>
  replaceText(toRaw(join(checkout.gitDir, 'HEAD')), `${head}\n`, access);

/** An error after which the same plan can be tried again. After any other `busy` error, `bringBack` plans anew. */
const retryLater = (why: string): Error => Object.assign(busy(why), { planHolds: true });
const canRetrySamePlan = (error: unknown): boolean =>
  errorCode(error) === 'git_busy' && 'planHolds' in (error as object);

/** With reftable there is no check: our own transaction may have changed HEAD's stamp, and it locks all refs anyway. */
const hasSwitched = ({ gitDir, headStamp }: CheckoutPlan['checkout'], { settings }: ReturnPlan): boolean =>
  !usesReftable(settings) && headStampOf(gitDir) !== headStamp;

function isChangedBy({ checkout: { hostHead = '' }, head, entries }: CheckoutPlan, updates: RefUpdate[]): boolean {
  const movesItsBranch = updates.some(({ name }) => name === branchOf({ head: hostHead }));
  return entries.length > 0 || movesItsBranch || (head !== undefined && head !== hostHead);
}

/**
 * Updates that only verify that the checked-out branches have not moved,
 * since each index was planned for that commit.
 */
function unmovedBranches(changed: CheckoutPlan[], updates: RefUpdate[], { host }: ReturnPlan): RefUpdate[] {
  const branches = new Set(changed.flatMap(({ checkout }) => branchOf({ head: checkout.hostHead ?? '' }) ?? []));
  return [...branches]
    .filter((name) => host.refs.has(name) && !updates.some((update) => update.name === name))
    .map((name) => ({ name, from: host.refs.get(name), to: host.refs.get(name) }));
}
