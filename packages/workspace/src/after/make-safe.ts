// After an agent has written real folders: sees to it that git on the host finds nothing of the agent's to run.
import { describeError, quoted } from '@llm-proxy/base';
import { fromRaw } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { checkControl, savedCopy } from '../guard/control-files.ts';
import { disarm, unsafe, type GuardContext } from '../guard/disarm.ts';
import { removeTraps, type GitPlaces } from '../guard/git-places.ts';
import { describeSetAside } from '../guard/move-aside.ts';
import { copyBorrowedObjects } from './borrowed.ts';

export interface Safety {
  notes: string[];
  /** What could not be made safe, or did not come back. */
  failures: string[];
}

/** One failure does not stop the rest. `borrowed` are the real folders of objects, by their paths in the sandbox. */
export async function makeSafe(
  places: GitPlaces,
  guard: GuardContext,
  borrowed: Record<string, string>,
): Promise<Safety> {
  const { program, baseline, folder } = guard;
  const safety: Safety = { notes: [], failures: [] };
  const trying = async (path: string, step: () => Promise<string[]> | string[]): Promise<void> => {
    try {
      safety.notes.push(...(await step()));
    } catch (error) {
      safety.failures.push(unsafe(path, describeError(error)));
    }
  };

  const everywhere = baseline.roots.join(' ');
  await trying(everywhere, () => removeTraps(places.tree).map((path) => `The FIFO ${quoted(path)} was removed.`));
  const checker = { program, agentCanWrite: (path: string) => canWrite(baseline, path) };
  for (const [n, control] of baseline.controls.entries())
    await trying(control.path, () => checkControl(control, savedCopy(folder, n), checker));
  await trying(everywhere, async () => {
    const { setAside, failures } = await disarm(places, guard);
    safety.failures.push(...failures);
    return setAside.map(describeSetAside);
  });

  for (const gitFolder of places.gitFolders) {
    try {
      copyBorrowedObjects(gitFolder, borrowed);
    } catch (error) {
      safety.failures.push(
        `${quoted(fromRaw(gitFolder))} lacks its history: ${describeError(error)}. When the cause is gone, run apply.`,
      );
    }
  }
  return safety;
}
