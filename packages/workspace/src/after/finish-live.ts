// Ends a live session: first makes the host safe, then brings git's work back.
import { appendFileSync, closeSync, existsSync, mkdirSync, openSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describeError, isWithin, isWithinAny, quoted, readSmallFile, tryLock, uniqueSuffix } from '@llm-proxy/base';
import { readWork, type Work } from './read-work.ts';
import { fromRaw } from '../files/raw-path.ts';
import { removeTree } from '../files/tree.ts';
import { agentsCopy, digestOf, savedCopy } from '../guard/control-files.ts';
import { makeSafe, type Hands, type Safety } from './make-safe.ts';
import type { LiveSession } from '../store/session.ts';

/** `keep` is where what the agent wrote and may not come back is kept. The session's folder goes unless something failed. */
export async function finishLive(session: LiveSession, hands: Hands, keep: string): Promise<Safety> {
  const { program, folder, label } = hands;
  const safety = await makeSafe(session, hands);
  safety.notes.unshift(...(readSmallFile(join(folder, 'notes'))?.split('\n').filter(Boolean) ?? []));

  for (const repository of session.repositories) {
    try {
      if (!program) throw new Error('git is not installed');
      const work = await readWork(program, repository, join(folder, repository.name));
      const returned = work && (await (await import('./bring-back.ts')).bringBack(work, label));
      safety.commits.push(...(returned?.commits ?? []));
      safety.notes.push(...(returned?.notes ?? []), ...(work ? stagedControls(work, session) : []));
    } catch (error) {
      safety.failures.push(
        `Git's work in ${quoted(repository.top)} did not come back: ${describeError(error)}. It is kept in ${quoted(folder)}; when the cause is gone, run apply.`,
      );
    }
  }
  if (safety.failures.length > 0) return safety;
  safety.notes.push(...keepControlCopies(session, folder, keep));
  removeTree(folder);
  return safety;
}

/** In the index or a commit such a file does nothing, until the next checkout, reset or stash writes it out. */
function stagedControls({ repository, index }: Work, { controls }: LiveSession): string[] {
  const guarded = controls.flatMap(({ real, links, linksOnly }) => [
    ...(linksOnly ? [] : [real]),
    ...Object.keys(links),
  ]);
  return index.changed
    .map((path) => join(repository.top, fromRaw(path)))
    .filter((path) =>
      isWithinAny(
        path,
        guarded.filter((each) => isWithin(each, repository.top)),
      ),
    )
    .map(
      (path) =>
        `${quoted(path)}, which git on the host reads or runs, is changed in git. Read that change before you check it out.`,
    );
}

function keepControlCopies({ controls }: LiveSession, folder: string, keep: string): string[] {
  return controls.flatMap(({ real }, n) => {
    const copy = agentsCopy(folder, n);
    if (!existsSync(copy) || digestOf(copy) === digestOf(savedCopy(folder, n))) return [];
    const kept = join(keep, `withheld-${basename(real)}-${uniqueSuffix()}`);
    mkdirSync(keep, { recursive: true });
    renameSync(copy, kept);
    return `The changes to ${quoted(real)} were withheld, because git on the host reads or runs it. The agent's version is ${quoted(kept)}.`;
  });
}

/** For a session whose runner died. Only makes safe, and leaves its notes for `apply`. */
export async function makeSafeAfterCrash(session: LiveSession, hands: Hands): Promise<void> {
  const { notes, failures } = await makeSafe(session, hands);
  appendFileSync(join(hands.folder, 'notes'), [...notes, ...failures].map((note) => `${note}\n`).join(''));
}

/** The guard that outlives a runner, and `apply`, take turns. */
export async function holding<T>(folder: string, step: () => Promise<T>): Promise<T> {
  const fd = openSync(folder, 'r');
  try {
    while (!tryLock(fd)) await delay(50);
    return await step();
  } finally {
    closeSync(fd);
  }
}
