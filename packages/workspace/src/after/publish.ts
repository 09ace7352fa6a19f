// Moves the real refs and indexes together, at a moment when no git command of the user's is under way.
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
import type { Work } from './read-work.ts';
import type { RefUpdate } from './refs.ts';
import { draftIndex } from './write-checkout.ts';
import { updateRefs } from './write-refs.ts';

const LOOK_AGAIN_MS = 10;
/** Git waits 100 ms for a ref's lock, so a checked-out branch is never locked along with more refs than this. */
const MOST_IN_ONE_GO = 20;

export interface Publication {
  updates: RefUpdate[];
  message: string;
  /** How long to wait for the user's git, as a time of `Date.now`. */
  deadline: number;
}

export async function publish(work: Work, plan: ReturnPlan, publication: Publication): Promise<void> {
  const { updates, message } = publication;
  const heads = plan.checkouts.flatMap(({ checkout, head }) => [checkout.hostHead, head]);
  const branches = heads.flatMap((head) => branchOf({ head: head ?? '' }) ?? []);
  const canWait = ({ name }: RefUpdate): boolean =>
    !branches.some((branch) => `${branch}/`.startsWith(`${name}/`) || name.startsWith(`${branch}/`));
  const later = new Set(updates.length > MOST_IN_ONE_GO ? updates.filter(canWait) : []);
  await publishCheckouts(work, plan, { ...publication, updates: updates.filter((update) => !later.has(update)) });
  await updateRefs(plan.real, [...later], message);
}

async function publishCheckouts(
  work: Work,
  plan: ReturnPlan,
  { updates, message, deadline }: Publication,
): Promise<void> {
  const existing = plan.checkouts.filter(({ checkout }) => checkout.hostHead !== undefined);
  const changed = existing.filter((each) => isChangedBy(each, updates));
  // A new ref is in nobody's way.
  const canDisturb = changed.length > 0 || updates.some(({ from }) => from !== undefined);
  const tops = canDisturb ? existing.map(({ checkout }) => checkout.top) : [];
  const usersCommand = (): string | undefined => (tops.length > 0 ? runningGit(tops, 'host') : undefined);

  const tryOnce = async (): Promise<void> => {
    const drafts: IndexDraft[] = [];
    try {
      for (const each of changed) if (each.entries.length > 0) drafts.push(await draftIndex(work, each, plan));
      while (usersCommand() && Date.now() < deadline) await delay(LOOK_AGAIN_MS);
      if (changed.some(({ checkout }) => headStampOf(checkout.gitDir) !== checkout.headStamp))
        throw busy('HEAD has moved on the host');
      await updateRefs(plan.real, [...updates, ...unmovedBranches(changed, updates, plan)], message, () => {
        const command = usersCommand();
        if (command) throw notYet(`${command} is running on the host`);
        if (!drafts.every((draft) => draft.isCurrent())) throw notYet('git on the host holds index.lock');
        if (changed.some(({ checkout }) => hasSwitched(checkout, plan))) throw busy('HEAD has moved on the host');
        for (const draft of drafts) draft.publish();
        for (const each of changed) if (switchesWithIndex(each, plan)) switchHead(each, plan);
      });
    } finally {
      for (const draft of drafts) draft.remove();
    }
  };
  for (;;) {
    try {
      return await tryOnce();
    } catch (error) {
      if (!isNotYet(error) || Date.now() >= deadline) throw error;
      await delay(LOOK_AGAIN_MS);
    }
  }
}

/** Between a new index and a new HEAD, a commit of the user's would put one branch's files on another. */
export function switchesWithIndex({ checkout: { hostHead }, head }: CheckoutPlan, plan: ReturnPlan): boolean {
  if (head === undefined || hostHead === undefined || head === hostHead || usesReftable(plan.settings)) return false;
  const branch = branchOf({ head });
  return branch === undefined || plan.host.refs.has(branch);
}

const switchHead = ({ checkout, head }: CheckoutPlan, { access }: ReturnPlan): void =>
  replaceText(toRaw(join(checkout.gitDir, 'HEAD')), `${head}\n`, access);

/** The plan still holds after such an error. After any other that is `busy`, it has to be made again. */
const notYet = (why: string): Error => Object.assign(busy(why), { planHolds: true });
const isNotYet = (error: unknown): boolean => errorCode(error) === 'git_busy' && 'planHolds' in (error as object);

/** With reftable our own transaction may have changed the stamp, and holds a lock on all refs. */
const hasSwitched = ({ gitDir, headStamp }: CheckoutPlan['checkout'], { settings }: ReturnPlan): boolean =>
  !usesReftable(settings) && headStampOf(gitDir) !== headStamp;

function isChangedBy({ checkout: { hostHead = '' }, head, entries }: CheckoutPlan, updates: RefUpdate[]): boolean {
  const movesItsBranch = updates.some(({ name }) => name === branchOf({ head: hostHead }));
  return entries.length > 0 || movesItsBranch || (head !== undefined && head !== hostHead);
}

/** An index fits the commit that it was planned for, so that must not have moved either. */
function unmovedBranches(changed: CheckoutPlan[], updates: RefUpdate[], { host }: ReturnPlan): RefUpdate[] {
  const branches = new Set(changed.flatMap(({ checkout }) => branchOf({ head: checkout.hostHead ?? '' }) ?? []));
  return [...branches]
    .filter((name) => host.refs.has(name) && !updates.some((update) => update.name === name))
    .map((name) => ({ name, from: host.refs.get(name), to: host.refs.get(name) }));
}
