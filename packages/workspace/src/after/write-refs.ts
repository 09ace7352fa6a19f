// Writes refs, reflogs and stashes in the real repository. Each step can be taken again after a crash.
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { replaceText, type Access } from '../files/write.ts';
import { busy } from '../git/busy.ts';
import { parseLog, type LogEntry, type PrivateState } from '../git/private-state.ts';
import { linesOf, type Git } from '../git/run-git.ts';
import { areNestedRefs, type RefUpdate } from './refs.ts';

const STASH = 'refs/stash';

/** An update whose `to` is its `from` only checks that the ref is still there. */
function commandFor({ name, from, to }: RefUpdate): string {
  if (from === to) return `verify ${name}\0${from ?? ''}\0`;
  if (to === undefined) return `delete ${name}\0${from}\0`;
  return from === undefined ? `create ${name}\0${to}\0` : `update ${name}\0${to}\0${from}\0`;
}

/**
 * Updates refs in one transaction, which fails if the host has moved one since it was read. `whileLocked` runs once all
 * are locked and verified, and if it throws the transaction is aborted. Holding these locks briefly is harmless,
 * because the user's git waits for a ref's lock, though not for the index's.
 */
export async function updateRefs(
  real: Git,
  updates: RefUpdate[],
  message: string,
  whileLocked = (): void => {},
): Promise<void> {
  const args = ['update-ref', '--no-deref', '-m', message, '-z', '--stdin'];
  const isInTheWay = ({ name, to }: RefUpdate): boolean =>
    to === undefined && updates.some((other) => areNestedRefs(name, other.name));
  // One transaction cannot replace the branch `a` by `a/b`, so such a deletion goes in one of its own.
  const first = updates.filter(isInTheWay);
  if (first.length > 0) await real.run(args, first.map(commandFor).join(''));
  const rest = updates.filter((update) => !first.includes(update));
  if (rest.length === 0) return whileLocked();

  const finish = await real.runUntil(args, `start\0${rest.map(commandFor).join('')}prepare\0`, 'prepare: ok');
  try {
    whileLocked();
  } catch (error) {
    await finish('abort\0');
    throw error;
  }
  await finish('commit\0');
}

export async function setHead(real: Git, head: string, message: string): Promise<void> {
  if (head.startsWith('ref: '))
    await real.run(['symbolic-ref', '-m', message, 'HEAD', fromRaw(head.slice('ref: '.length))]);
  else await real.run(['update-ref', '--no-deref', '-m', message, 'HEAD', head]);
}

/** The reflog entries that `after` has and `before` lacks. Equal entries are counted. */
export function newLogEntries(before: LogEntry[] = [], after: LogEntry[] = []): LogEntry[] {
  // Entries are compared without their first field, the old id, which git rewrites when the stash below is dropped.
  const unseen = new Map<string, number>();
  const keyOf = ({ line }: LogEntry): string => line.slice(line.indexOf(' '));
  for (const entry of before) unseen.set(keyOf(entry), (unseen.get(keyOf(entry)) ?? 0) + 1);
  return after.filter((entry) => {
    const count = unseen.get(keyOf(entry)) ?? 0;
    unseen.set(keyOf(entry), count - 1);
    return count <= 0;
  });
}

export interface NewLog {
  gitDir: string;
  name: string;
  before: LogEntry[] | undefined;
  after: LogEntry[] | undefined;
}

/**
 * Adds the agent's new entries to a reflog, in place of those that our own update has just left with `message`.
 * So `git reflog` finds a commit that the agent amended or reset away, and `git switch -` the branch that it left.
 */
export function addToLog({ gitDir, name, before, after }: NewLog, message: string, access: Access): void {
  const agentsEntries = newLogEntries(before, after);
  if (agentsEntries.length === 0) return;
  const lines = new UntrustedFolder(gitDir).text(`logs/${name}`)?.split('\n').filter(Boolean) ?? [];
  while (lines.at(-1)?.endsWith(`\t${message}`)) lines.pop();
  // An earlier try may have added some of the agent's entries already.
  const newOnHost = newLogEntries(before, parseLog(linesOf(lines)));
  const added = newLogEntries(newOnHost, agentsEntries);
  replaceText(`${toRaw(gitDir)}/logs/${name}`, linesOf([...lines, ...added.map(({ line }) => line)]), access);
}

export interface StashChanges {
  added: LogEntry[];
  dropped: LogEntry[];
}

export const stashChanges = (before: PrivateState, after: PrivateState): StashChanges => ({
  added: newLogEntries(before.logs.get(STASH), after.logs.get(STASH)),
  dropped: newLogEntries(after.logs.get(STASH), before.logs.get(STASH)),
});

/** Drops and adds stashes one by one, so that those which the user made meanwhile stay. */
export async function updateStash(real: Git, { added, dropped }: StashChanges): Promise<void> {
  const list = (): Promise<string[]> => real.lines(['rev-list', '--walk-reflogs', '--ignore-missing', STASH, '--']);
  for (const { id } of dropped) {
    const place = (await list()).indexOf(id);
    const output = place === -1 ? '' : await real.run(['stash', 'drop', `stash@{${place}}`]);
    // Git drops by position. If the user stashed just then, the wrong stash was dropped, and is stored again.
    const droppedId = /\((\w+)\)$/m.exec(output)?.[1];
    if (droppedId === undefined || droppedId === id) continue;
    await real.run(['stash', 'store', droppedId]);
    throw busy('the stashes have changed meanwhile');
  }
  const present = added.length > 0 ? await list() : [];
  // After its reflog has expired, the stash ref may still name this commit.
  // Git would log no update then, so it goes first.
  if (added[0] && present.length === 0) await real.run(['update-ref', '-d', STASH, added[0].id]).catch(() => {});
  for (const { id, message } of added.filter((entry) => !present.includes(entry.id)))
    await real.run(['update-ref', '--create-reflog', '-m', fromRaw(message) || 'stash', STASH, id]);
}
