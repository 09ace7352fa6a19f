// Writes refs, reflogs and stashes in the real repository. Each step can be taken again after a crash.
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { replaceText, type Access } from '../files/write.ts';
import type { LogEntry, PrivateState } from '../git/private-state.ts';
import { linesOf, type Git } from '../git/run-git.ts';
import type { RefUpdate } from './refs.ts';

const STASH = 'refs/stash';

/** In one transaction, which fails if the host has moved one of them since it was read. */
export async function updateRefs(real: Git, updates: RefUpdate[], message: string): Promise<void> {
  const command = ({ name, from, to }: RefUpdate): string =>
    to === undefined
      ? `delete ${name}\0${from}\0`
      : from === undefined
        ? `create ${name}\0${to}\0`
        : `update ${name}\0${to}\0${from}\0`;
  const isInTheWay = ({ name, to }: RefUpdate): boolean =>
    to === undefined && updates.some((other) => other.name.startsWith(`${name}/`) || name.startsWith(`${other.name}/`));
  // One transaction cannot replace the branch `a` by `a/b`.
  for (const batch of [updates.filter(isInTheWay), updates.filter((update) => !isInTheWay(update))])
    if (batch.length > 0)
      await real.run(['update-ref', '--no-deref', '-m', message, '-z', '--stdin'], batch.map(command).join(''));
}

export async function setHead(real: Git, head: string, message: string): Promise<void> {
  if (head.startsWith('ref: ')) await real.run(['symbolic-ref', '-m', message, 'HEAD', fromRaw(head.slice(5))]);
  else await real.run(['update-ref', '--no-deref', '-m', message, 'HEAD', head]);
}

export function newLogEntries(before: LogEntry[] = [], after: LogEntry[] = []): LogEntry[] {
  // Dropping a stash rewrites the first field of the next line.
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
  added: LogEntry[];
}

/**
 * Reads these reflogs now, and returns the step that adds the agent's entries to them, in place of the one entry that our
 * own update leaves. So `git reflog` finds a commit that the agent amended or reset away.
 */
export function prepareLogs(logs: NewLog[], access: Access): () => void {
  const texts = logs.map(({ gitDir, name, added }) => ({
    path: `${toRaw(gitDir)}/logs/${name}`,
    old: new UntrustedFolder(gitDir).text(`logs/${name}`) ?? '',
    added: linesOf(added.map(({ line }) => line)),
  }));
  return () => {
    for (const { path, old, added } of texts)
      if (added !== '' && !old.includes(added)) replaceText(path, old + added, access);
  };
}

export interface StashChanges {
  added: LogEntry[];
  dropped: LogEntry[];
}

export const stashChanges = (before: PrivateState, after: PrivateState): StashChanges => ({
  added: newLogEntries(before.logs.get(STASH), after.logs.get(STASH)),
  dropped: newLogEntries(after.logs.get(STASH), before.logs.get(STASH)),
});

/** Stashes that the host made meanwhile stay. */
export async function updateStash(real: Git, { added, dropped }: StashChanges): Promise<void> {
  const list = (): Promise<string[]> => real.lines(['rev-list', '--walk-reflogs', '--ignore-missing', STASH, '--']);
  for (const { id } of dropped) {
    const place = (await list()).indexOf(id);
    if (place !== -1) await real.run(['stash', 'drop', '--quiet', `stash@{${place}}`]);
  }
  const present = added.length > 0 ? await list() : [];
  // A stash whose reflog has expired still has its ref, and git logs no update that changes nothing.
  if (added[0] && present.length === 0) await real.run(['update-ref', '-d', STASH, added[0].id]).catch(() => {});
  for (const { id, message } of added.filter((entry) => !present.includes(entry.id)))
    await real.run(['update-ref', '--create-reflog', '-m', fromRaw(message) || 'stash', STASH, id]);
}
