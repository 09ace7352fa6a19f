// With a private git folder we know which refs the agent moved, so `undo` can leave the user's own work in git alone.
import { isAncestor } from '../git/commits.ts';
import { parseLog } from '../git/private-state.ts';
import { branchOf } from '../git/repository.ts';
import { linesOf, type Git } from '../git/run-git.ts';
import type { Journal } from '../store/agreement.ts';
import type { GitState } from '../store/undo-point.ts';
import { keptRefName } from './refs.ts';

export interface GitChanges {
  before: GitState;
  after: GitState;
  journal: Journal;
  /**
   * The branches of the other worktrees. `undo` puts those worktrees' files back,
   * so it puts their branches back too.
   */
  checkedOut: Set<string>;
  label: string;
}

/** What `undo` restores: the state at the start, plus the refs and stashes that the user made during the command. */
export async function undoTarget(
  real: Git,
  { before, after, journal, checkedOut, label }: GitChanges,
): Promise<GitState> {
  const refs = new Map(before.refs);
  const now = new Map(after.refs);
  const hasFilesPutBack = (name: string): boolean => name === branchOf(before) || checkedOut.has(name);
  // A ref that the agent never moved keeps its present value, since any change to it was the user's.
  for (const name of new Set([...refs.keys(), ...now.keys()])) {
    if (name === 'refs/stash' || name in journal.moved || hasFilesPutBack(name)) continue;
    const id = now.get(name);
    if (id === undefined) refs.delete(name);
    else refs.set(name, id);
  }
  // A ref that the agent moved goes back to the user's last commit there. A checked-out branch goes back to the start
  // instead, along with its files. A commit of the user's that no longer has a place gets a branch of its own.
  const advanced = Object.entries(journal.moved).flatMap(([name, { usersTip: id }]) => (id ? { name, id } : []));
  const usersTips = [...journal.taken.filter(({ line }) => line === undefined), ...advanced];
  for (const [n, { name, id }] of usersTips.entries()) {
    const isUsersLast = usersTips.findLastIndex((each) => each.name === name) === n;
    const atStart = refs.get(name);
    if (atStart === undefined || (isUsersLast && !hasFilesPutBack(name))) refs.set(name, id);
    else if (atStart !== id && !(await isAncestor(real, id, atStart).catch(() => false)))
      refs.set(keptRefName(label, name, id), id);
  }

  const stashes = new Map(parseLog(before.stash).map(({ id, line }) => [id, line]));
  for (const { id, line } of [...journal.taken, ...parseLog(after.stash)])
    if (line !== undefined && !stashes.has(id) && !journal.stashed.includes(id)) stashes.set(id, line);
  return { head: before.head, refs: [...refs], stash: linesOf(stashes.values()) };
}
