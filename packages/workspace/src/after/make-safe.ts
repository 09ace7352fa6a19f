// After an agent has written real folders: sees to it that git on the host finds nothing of the agent's to run.
import { dirname, join } from 'node:path';
import { describeError, isWithin, quoted } from '@llm-proxy/base';
import type { Returned } from './bring-back.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf, makeOurs, removeTree, walkRaw, type Tree } from '../files/tree.ts';
import { repositoryAround } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { checkControl, savedCopy } from '../guard/control-files.ts';
import { disarmBare, disarmMoved, gitPlacesIn, removeTraps, type GitPlace } from '../guard/git-places.ts';
import { moveAside } from '../guard/move-aside.ts';
import { canWrite, type Baseline } from '../store/session.ts';
import { walkWritable } from '../before/survey.ts';

export interface Hands {
  program: GitProgram | undefined;
  /** Ours, with the saved control files in it. */
  folder: string;
  label: string;
}

export interface Safety extends Returned {
  /** What the agent could write, as it left it. */
  tree: Tree;
  /** What could not be made safe. */
  failures: string[];
}

/** One failure does not stop the rest. */
export async function makeSafe(baseline: Baseline, hands: Hands): Promise<Safety> {
  const tree = walkWritable(baseline.roots, baseline.hidden, true);
  const safety: Safety = { tree, commits: [], notes: [], failures: [] };
  const trying = async (path: string, step: () => Promise<unknown> | unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      safety.failures.push(
        `${quoted(path)} could not be made safe (${describeError(error)}). Do not run git there until it is gone.`,
      );
    }
  };

  await trying(baseline.roots.join(' '), () =>
    safety.notes.push(...removeTraps(tree).map((path) => `The FIFO ${quoted(path)} was removed.`)),
  );
  const checker = { program: hands.program, agentCanWrite: (path: string) => canWrite(baseline, path) };
  for (const [n, control] of baseline.controls.entries())
    await trying(control.path, async () =>
      safety.notes.push(...(await checkControl(control, savedCopy(hands.folder, n), checker))),
    );

  const known = new Set(baseline.known);
  const moved: { top: RawPath; aside: RawPath }[] = [];
  for (const place of gitPlacesIn(tree).filter(({ path }) => !known.has(path)))
    await trying(fromRaw(place.path), () => moved.push(...disarmPlace(place, tree, safety)));
  // Only now, when git can find none of them any more, is each looked at.
  for (const { top, aside } of moved) await trying(fromRaw(aside), () => settle(top, aside, baseline, hands, safety));
  return safety;
}

function disarmPlace({ path, isBare }: GitPlace, tree: Tree, { notes }: Safety): { top: RawPath; aside: RawPath }[] {
  const stats = lstatOf(path);
  if (isBare && stats) {
    disarmBare(path, tree);
    notes.push(
      `${quoted(fromRaw(path))} had become a bare repository, whose settings git would obey. Its HEAD was renamed.`,
    );
  }
  if (isBare || !stats) return [];
  const isNoRepository = stats.isDirectory() && makeOurs(path) && !lstatOf(`${path}/HEAD`);
  return isNoRepository ? [] : [{ top: dirname(path), aside: moveAside(path) }];
}

/** A repository of the agent's that lies in no other is made anew from the list. Any other stays disarmed. */
async function settle(top: RawPath, aside: RawPath, { home }: Baseline, hands: Hands, safety: Safety): Promise<void> {
  const isFolder = lstatOf(aside)?.isDirectory() ?? false;
  const around = repositoryAround(fromRaw(top));
  const isAlone = !around || (isWithin(home, around.top) && around.top !== fromRaw(top));
  let reason = 'git on the host would obey its settings';
  if (isFolder && isAlone && hands.program && toRaw(fromRaw(aside)) === aside) {
    try {
      const { adopt } = await import('./adopt.ts');
      const { commits, notes } = await adopt(
        hands.program,
        fromRaw(aside),
        fromRaw(top),
        join(hands.folder, 'adopted'),
        hands.label,
      );
      safety.commits.push(...commits);
      safety.notes.push(...notes);
      return removeTree(fromRaw(aside));
    } catch (error) {
      reason = `it could not be made anew (${describeError(error)})`;
    }
  }
  if (isFolder && lstatOf(aside)) disarmMoved(aside, walkRaw([aside], { force: true }));
  safety.notes.push(
    `A new .git in ${quoted(fromRaw(top))} was disarmed, because ${reason}. It is now ${quoted(fromRaw(aside))}.`,
  );
}
