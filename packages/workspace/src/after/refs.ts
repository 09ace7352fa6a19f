// Decides which of the agent's refs come back, and where. Nothing here touches a file.
import { fromRaw } from '../files/raw-path.ts';
import type { PrivateState } from '../git/private-state.ts';
import { branchOf, headCommit, type HostRefs } from '../git/repository.ts';

/** Not `refs/replace`, which would change what a reviewer sees of any commit. The stash comes back entry by entry. */
const LISTED = /^refs\/(heads|tags|remotes|notes|rewritten)\//;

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

export interface RefPlan {
  updates: RefUpdate[];
  clashes: Clash[];
  /** Whether HEAD, the index and an open merge follow the agent's. */
  checkoutFollows: boolean;
}

export interface Sides {
  before: PrivateState;
  after: PrivateState;
  host: HostRefs;
  /** Why a commit may not take its place, if there is a reason. */
  objection: (id: string) => string | undefined;
}

export const shortName = (ref: string): string => fromRaw(ref.replace(/^refs\/(heads\/)?/, ''));

export function planRefs(sides: Sides): RefPlan {
  const { before, after, host } = sides;
  const plan: RefPlan = { updates: [], clashes: [], checkoutFollows: false };
  const hostStayed = hostStayedOn(sides);
  const hostsOwn = [...host.refs.keys()].filter((name) => host.refs.get(name) !== before.refs.get(name));

  for (const name of new Set([...before.refs.keys(), ...after.refs.keys()])) {
    const [was, to, from] = [before.refs.get(name), after.refs.get(name), host.refs.get(name)];
    if (name === 'refs/stash' || to === was || to === from) continue;
    let reason = to && sides.objection(to);
    const isUnlisted = !LISTED.test(name) || host.symbolic.has(name);
    if (isUnlisted) reason = 'refs of that kind do not come back';
    else if (from !== was) reason = 'it was moved on the host too';
    else if (hostsOwn.some((other) => other.startsWith(`${name}/`) || name.startsWith(`${other}/`)))
      reason = 'its name clashes with a new ref of the host';
    else if (host.elsewhere.has(name) || (!hostStayed && name === branchOf(host)))
      reason = 'it is checked out on the host';
    if (reason) plan.clashes.push({ name, id: to, reason, isUnlisted });
    else plan.updates.push({ name, from, to });
  }

  const [branch, commit] = [branchOf(after), headCommit(after)];
  const branchClashes = plan.clashes.some(({ name }) => name === branch);
  let reason = branch === undefined && commit ? sides.objection(commit) : undefined;
  if (!hostStayed) reason = 'the host moved it too';
  else if (branch && branch !== branchOf(host) && host.elsewhere.has(branch))
    reason = 'another worktree has that branch';
  else if (branch && commit === before.refs.get(branch) && commit !== host.refs.get(branch))
    reason = 'the host moved that branch';
  else if (branchClashes) reason = 'its branch did not come back';
  if (reason && after.head !== before.head)
    plan.clashes.push({ name: 'HEAD', id: branch ? undefined : commit, reason });
  plan.checkoutFollows = reason === undefined;
  // The branch that the host stays on must not move from under its index.
  if (!plan.checkoutFollows) holdBack(plan, branchOf(host));
  return plan;
}

/** True also when an earlier try got part of the way. */
function hostStayedOn({ before, after, host }: Sides): boolean {
  const branch = branchOf(host);
  const commits = branch === undefined ? [host.head] : [before.refs.get(branch), after.refs.get(branch)];
  return [before.head, after.head].includes(host.head) && commits.includes(headCommit(host));
}

function holdBack(plan: RefPlan, branch: string | undefined): void {
  const update = plan.updates.find(({ name }) => name === branch);
  if (!update) return;
  plan.updates.splice(plan.updates.indexOf(update), 1);
  plan.clashes.push({ name: update.name, id: update.to, reason: 'it is checked out on the host' });
}
