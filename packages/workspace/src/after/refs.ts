// Decides which of the agent's refs come back, and where. Nothing here touches a file.
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { branchOf, headCommit, type HostRefs } from '../git/repository.ts';

/** Not `refs/replace`, which would change what a reviewer sees of any commit. The stash comes back entry by entry. */
export const LISTED = /^refs\/(heads|tags|remotes|notes|rewritten)\//;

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
  /** It would not have come back whatever the host did. */
  isUnlisted?: boolean;
}

/** One checkout's HEAD: as last agreed, as the agent left it, and on the host now. Each is missing where the checkout is. */
export interface Heads {
  before?: string;
  after?: string;
  host?: string;
}

export interface Sides {
  before: Map<string, string>;
  after: Map<string, string>;
  host: Pick<HostRefs, 'refs' | 'symbolic'>;
  checkouts: Map<string, Heads>;
  /** The branches of the host's worktrees that the sandbox did not have. */
  elsewhere: Set<string>;
  /** The agent is at work, so the files are those of the branch that it has just switched to. */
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

/** For a commit that has no place. The name holds its id, so it never replaces another. */
export function keptRefName(label: string, name: string, id: string): string {
  const [run, ref] = [label, shortName(name)].map((word) => word.replace(/[^\w-]+/g, '-').slice(0, 100));
  // A tag is kept as a tag, since it need not name a commit.
  const kind = /^refs\/(?!heads|remotes|notes)/.test(name) ? 'tags' : 'heads';
  return `refs/${kind}/llm-proxy-${run}/${ref}-${id.slice(0, 7)}`;
}

const branchIn = (head: string | undefined): string | undefined =>
  head === undefined ? undefined : branchOf({ head });

export function planRefs(sides: Sides): RefPlan {
  const { before, after, host } = sides;
  const plan: RefPlan = { updates: [], clashes: [], staying: new Map() };
  const hostsOwn = [...host.refs.keys()].filter((name) => host.refs.get(name) !== before.get(name));

  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const was = before.get(name);
    const to = after.get(name);
    const from = host.refs.get(name);
    if (name === 'refs/stash' || to === was || to === from) continue;
    let reason = to && sides.objection(to);
    const isUnlisted = !LISTED.test(name) || host.symbolic.has(name);
    if (isUnlisted) reason = 'refs of that kind do not come back';
    else if (from !== was) reason = 'it was moved on the host too';
    else if (hostsOwn.some((other) => other.startsWith(`${name}/`) || name.startsWith(`${other}/`)))
      reason = 'its name clashes with a new ref of the host';
    else if (sides.elsewhere.has(name)) reason = 'it is checked out on the host';
    if (reason) plan.clashes.push({ name, id: to, reason, isUnlisted });
    else plan.updates.push({ name, from, to });
  }

  // A checkout that stays holds its branch, which can keep another from following. So we look until none is left.
  for (let next = nextToStay(sides, plan); next; next = nextToStay(sides, plan)) stay(plan, next);
  return plan;
}

interface Staying {
  id: string;
  heads: Heads;
  reason: string;
}

function nextToStay(sides: Sides, plan: RefPlan): Staying | undefined {
  for (const [id, heads] of sides.checkouts) {
    const reason = plan.staying.has(id) ? undefined : whyItStays(heads, sides, plan);
    if (reason !== undefined) return { id, heads, reason };
  }
  return undefined;
}

function stay(plan: RefPlan, { id, heads, reason }: Staying): void {
  plan.staying.set(id, reason);
  keepAside(plan, branchIn(heads.host), 'it is checked out on the host');
  // The two share the files, so what the agent committed there may be the other branch's.
  const hostSwitched = heads.before !== undefined && heads.host !== undefined && heads.host !== heads.before;
  for (const head of hostSwitched ? [heads.before, heads.after] : [])
    if (plan.updates.some(({ name, from }) => name === branchIn(head) && from !== undefined))
      keepAside(plan, branchIn(head), 'the host had switched to another branch');
  if (heads.before === undefined || heads.after === undefined || heads.after === heads.before) return;
  const name = id === OWN_CHECKOUT ? 'HEAD' : `HEAD in the worktree ${id}`;
  plan.clashes.push({ name: toRaw(name), id: branchIn(heads.after) ? undefined : heads.after, reason });
}

function whyItStays(heads: Heads, sides: Sides, plan: RefPlan): string | undefined {
  const { before, after, host } = sides;
  if (heads.before !== undefined && heads.host === undefined) return 'the host removed that worktree';
  const onlyAgentSwitched =
    sides.agentIsRunning && heads.host === heads.before && heads.after !== undefined && heads.after !== heads.before;
  if (heads.before !== undefined && !hostStayed(heads, sides) && !onlyAgentSwitched) return 'the host moved it too';
  if (heads.after === undefined) return undefined;
  const branch = branchIn(heads.after);
  if (branch === undefined) return heads.after === heads.before ? undefined : sides.objection(heads.after);

  const stayingBranches = [...plan.staying.keys()].map((id) => branchIn(sides.checkouts.get(id)?.host));
  const isTaken = sides.elsewhere.has(branch) || stayingBranches.includes(branch);
  if (isTaken && branch !== branchIn(heads.host)) return 'another worktree has that branch';
  if (after.get(branch) === before.get(branch) && after.get(branch) !== host.refs.get(branch))
    return 'the host moved that branch';
  return plan.clashes.some(({ name }) => name === branch) ? 'its branch did not come back' : undefined;
}

/** True also when an earlier try got part of the way. */
function hostStayed(heads: Heads, { before, after, host }: Sides): boolean {
  const head = heads.host ?? '';
  const branch = branchOf({ head });
  const commits = branch === undefined ? [head] : [before.get(branch), after.get(branch)];
  return [heads.before, heads.after].includes(head) && commits.includes(headCommit({ head, refs: host.refs }));
}

/** Keeps a branch where it is on the host. */
function keepAside(plan: RefPlan, branch: string | undefined, reason: string): void {
  const update = plan.updates.find(({ name }) => name === branch);
  if (!update) return;
  plan.updates.splice(plan.updates.indexOf(update), 1);
  plan.clashes.push({ name: update.name, id: update.to, reason });
}
