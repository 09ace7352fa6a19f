// Decides all that comes back from a private git folder, before anything is written.
import { quoted } from '@llm-proxy/base';
import type { Access } from '../files/write.ts';
import { accessOf, branchOf, readRefs, readSettings, realGit, type HostRefs, type Setting } from '../git/repository.ts';
import type { Git } from '../git/run-git.ts';
import type { ReturnContext } from './return-context.ts';
import { findCheckouts, planCheckout, type Checkout, type CheckoutPlan } from './plan-checkout.ts';
import { standInsUnder, type Work } from './read-work.ts';
import { planRefs, type Clash, type RefUpdate } from './refs.ts';
import { stashChanges, type StashChanges } from './write-refs.ts';

/** How the real repository stands now. */
export interface HostSide {
  real: Git;
  access: Access;
  host: HostRefs;
  settings: Setting[];
  checkouts: Checkout[];
  /** The branches of its worktrees that the sandbox did not have. */
  elsewhere: Set<string>;
}

export interface ReturnPlan extends Omit<HostSide, 'checkouts'> {
  updates: RefUpdate[];
  clashes: Clash[];
  checkouts: CheckoutPlan[];
  stash: StashChanges;
}

export async function readHostSide(work: Work, context: ReturnContext): Promise<HostSide> {
  const { program, repository } = work;
  const settings = await readSettings(program, repository);
  const real = realGit(program, repository, settings);
  const [host, checkouts] = await Promise.all([readRefs(real, repository), findCheckouts(work, settings, context)]);
  const ours = checkouts.map(({ hostHead = '' }) => branchOf({ head: hostHead }));
  const elsewhere = new Set([...host.elsewhere].filter((branch) => !ours.includes(branch)));
  return { real, access: accessOf(repository, settings), host, settings, checkouts, elsewhere };
}

export async function planReturn(work: Work, side: HostSide, agentIsRunning = false): Promise<ReturnPlan> {
  const { before, after } = work;
  const objections = await objectionsTo(work);
  const heads = side.checkouts.flatMap(({ id, isLost, ...checkout }) =>
    isLost
      ? []
      : [[id, { before: checkout.before?.head, after: checkout.after?.head, host: checkout.hostHead }] as const],
  );
  const { updates, clashes, staying } = planRefs({
    before: before.refs,
    after: after.refs,
    host: side.host,
    checkouts: new Map(heads),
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

/** Only force gets a masked file into a commit. Such a commit is kept, but takes no branch's place. */
async function objectionsTo(work: Work): Promise<Map<string, string>> {
  const objections = new Map<string, string>();
  const heads = [...work.after.checkouts.values()].map(({ head }) => head);
  for (const id of new Set([...work.after.refs.values(), ...heads])) {
    const [path] = work.types.get(id) === 'commit' ? await standInsUnder(work, id) : [];
    if (path) objections.set(id, `it holds the masked form of ${quoted(path)}`);
  }
  return objections;
}
