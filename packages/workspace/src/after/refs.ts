// Decides which of the agent's refs come back, and where. Nothing here touches a file.
// Each ref has three values: as last agreed (`before`), as the agent left it (`after`), and on the host now (`host`).
// A ref that only the agent moved is updated. One that both sides moved is a clash, and the host's value stays.
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { branchOf, headCommit, type HostRefs } from '../git/repository.ts';

/**
 * The kinds of ref that come back. `refs/replace` does not, since it would change what a reviewer sees of any commit:
 * its object is kept under a tag.
 * The stash comes back entry by entry, in write-refs.ts.
 */
export const RETURNED_REFS = /^refs\/(heads|tags|remotes|notes|rewritten)\//;

/** `from` is missing for a new ref, and `to` for a deleted one. */
export interface RefUpdate {
  name: string;
  from: string | undefined;
  to: string | undefined;
}

/** Something of the agent's that cannot take its place. Its commit, if it has one, goes on a branch of its own. */
export interface Clash {
  name: string;
  id: string | undefined;
  reason: string;
  /** `apply` goes ahead in spite of this clash. Any other makes it refuse. */
  isNoConflict?: boolean;
}

/**
 * One checkout's HEAD: as last agreed, as the agent left it, and on the host now.
 * Missing where there is no such checkout.
 */
export interface Heads {
  before?: string;
  after?: string;
  host?: string;
}

export interface RefStates {
  before: Map<string, string>;
  after: Map<string, string>;
  host: Pick<HostRefs, 'refs' | 'symbolic'>;
  checkouts: Map<string, Heads>;
  /** The branches of the host's worktrees that the sandbox did not have. */
  elsewhere: Set<string>;
  /**
   * During the command, if only the agent has switched branch, the host's HEAD follows even if the user has committed.
   * The files that both share are that branch's by then.
   */
  agentIsRunning?: boolean;
  /** Why a commit may not take its place, if there is a reason. */
  objection: (id: string) => string | undefined;
}

export interface RefPlan {
  updates: RefUpdate[];
  clashes: Clash[];
  /** The checkouts whose HEAD, index and open merge cannot follow the agent's, each with the reason. */
  staying: Map<string, string>;
}

export const shortName = (ref: string): string => fromRaw(ref.replace(/^refs\/(heads\/)?/, ''));

/**
 * Names the ref that keeps a commit which has no place. The name holds the commit's id,
 * so it replaces no other ref.
 */
export function keptRefName(label: string, name: string, id: string): string {
  const asRefPart = (text: string): string => text.replace(/[^\w-]+/g, '-').slice(0, 100);
  const run = asRefPart(label);
  const ref = asRefPart(shortName(name));
  // A tag is kept as a tag, since it need not name a commit.
  const kind = /^refs\/(?!heads|remotes|notes)/.test(name) ? 'tags' : 'heads';
  return `refs/${kind}/llm-proxy-${run}/${ref}-${id.slice(0, 7)}`;
}

export const isKeptRef = (name: string): boolean => /^refs\/(heads|tags)\/llm-proxy-[^/]*\//.test(name);

const branchIn = (head: string | undefined): string | undefined =>
  head === undefined ? undefined : branchOf({ head });

/** Git stores a ref as a file, so `a` and `a/b` cannot both exist. */
export const areNestedRefs = (a: string, b: string): boolean => a.startsWith(`${b}/`) || b.startsWith(`${a}/`);

export function planRefs(states: RefStates): RefPlan {
  const { before, after, host } = states;
  const plan: RefPlan = { updates: [], clashes: [], staying: new Map() };
  const movedByHost = [...host.refs.keys()].filter((name) => host.refs.get(name) !== before.get(name));

  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const agreed = before.get(name);
    const to = after.get(name);
    const from = host.refs.get(name);
    if (name === 'refs/stash' || to === agreed || to === from) continue;
    let reason = to && states.objection(to);
    const neverReturns = !RETURNED_REFS.test(name) || host.symbolic.has(name);
    if (neverReturns) reason = 'refs of that kind do not come back';
    else if (from !== agreed) reason = 'it was moved on the host too';
    else if (movedByHost.some((other) => areNestedRefs(name, other)))
      reason = 'its name clashes with a new ref of the host';
    else if (states.elsewhere.has(name)) reason = 'it is checked out on the host';
    if (reason) plan.clashes.push({ name, id: to, reason, isNoConflict: neverReturns });
    else plan.updates.push({ name, from, to });
  }

  // A checkout that stays as it is on the host holds its branch back, which can make another checkout stay too.
  let staying = nextToStay(states, plan);
  while (staying) {
    planToStay(plan, staying);
    staying = nextToStay(states, plan);
  }
  return plan;
}

interface Staying {
  id: string;
  heads: Heads;
  reason: string;
}

function nextToStay(states: RefStates, plan: RefPlan): Staying | undefined {
  for (const [id, heads] of states.checkouts) {
    const reason = plan.staying.has(id) ? undefined : whyItStays(heads, states, plan);
    if (reason !== undefined) return { id, heads, reason };
  }
  return undefined;
}

/** Leaves a checkout as it is on the host, and cancels the updates of the branches that are tied to it. */
function planToStay(plan: RefPlan, { id, heads, reason }: Staying): void {
  plan.staying.set(id, reason);
  cancelUpdate(plan, branchIn(heads.host), 'it is checked out on the host');

  // The user and the agent share the files. After the user's switch, the agent may have committed the other branch's.
  const hostSwitched = heads.before !== undefined && heads.host !== undefined && heads.host !== heads.before;
  if (hostSwitched) {
    for (const branch of [branchIn(heads.before), branchIn(heads.after)]) {
      const changesExistingBranch = plan.updates.some(({ name, from }) => name === branch && from !== undefined);
      if (changesExistingBranch) cancelUpdate(plan, branch, 'the host had switched to another branch');
    }
  }

  const agentSwitched = heads.before !== undefined && heads.after !== undefined && heads.after !== heads.before;
  if (!agentSwitched) return;
  const name = id === OWN_CHECKOUT ? 'HEAD' : `HEAD in the worktree ${id}`;
  const detachedCommit = branchIn(heads.after) ? undefined : heads.after;
  plan.clashes.push({ name: toRaw(name), id: detachedCommit, reason });
}

/** Why a checkout on the host cannot follow the agent's HEAD. Undefined if it can. */
function whyItStays(heads: Heads, states: RefStates, plan: RefPlan): string | undefined {
  const { before, after, host } = states;
  if (heads.before !== undefined && heads.host === undefined) return 'the host removed that worktree';
  const onlyAgentSwitched =
    states.agentIsRunning && heads.host === heads.before && heads.after !== undefined && heads.after !== heads.before;
  if (heads.before !== undefined && !hostStayed(heads, states) && !onlyAgentSwitched) return 'the host moved it too';
  if (heads.after === undefined) return undefined;
  const branch = branchIn(heads.after);
  if (branch === undefined) return heads.after === heads.before ? undefined : states.objection(heads.after);

  const stayingBranches = [...plan.staying.keys()].map((id) => branchIn(states.checkouts.get(id)?.host));
  const isTaken = states.elsewhere.has(branch) || stayingBranches.includes(branch);
  if (isTaken && branch !== branchIn(heads.host)) return 'another worktree has that branch';
  if (after.get(branch) === before.get(branch) && after.get(branch) !== host.refs.get(branch))
    return 'the host moved that branch';
  return plan.clashes.some(({ name }) => name === branch) ? 'its branch did not come back' : undefined;
}

/** Whether the user left a checkout alone. The agent's values count too, since an earlier try may have written them. */
function hostStayed(heads: Heads, { before, after, host }: RefStates): boolean {
  const head = heads.host ?? '';
  const branch = branchOf({ head });
  const commits = branch === undefined ? [head] : [before.get(branch), after.get(branch)];
  return [heads.before, heads.after].includes(head) && commits.includes(headCommit({ head, refs: host.refs }));
}

/** Turns a branch's update into a clash, so that the branch stays where it is on the host. */
function cancelUpdate(plan: RefPlan, branch: string | undefined, reason: string): void {
  const update = plan.updates.find(({ name }) => name === branch);
  if (!update) return;
  plan.updates.splice(plan.updates.indexOf(update), 1);
  plan.clashes.push({ name: update.name, id: update.to, reason });
}
