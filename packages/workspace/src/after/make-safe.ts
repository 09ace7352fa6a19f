// Sees to it that git on the host finds nothing of the agent's to obey in the real folders. In order: removes FIFOs
// that would hang git, restores the control files of the mounts' own repositories, and disarms all other repositories.
// Last, it gives the agent's clones the objects that they borrowed in the sandbox.
import { describeError, quoted } from '@llm-proxy/base';
import { fromRaw } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { checkControl, savedCopy } from '../guard/control-files.ts';
import { disarm, describeUnsafe, type GuardContext } from '../guard/disarm.ts';
import { removeBlockingFifos, type GitPlaces } from '../guard/git-places.ts';
import { describeSetAside } from '../guard/move-aside.ts';
import { copyBorrowedObjects } from './borrowed.ts';

export interface NotesAndFailures {
  notes: string[];
  /** What could not be made safe, or did not come back. */
  failures: string[];
}

/** One failure does not stop the rest. `borrowed` are the real folders of objects, by their paths in the sandbox. */
export async function makeSafe(
  places: GitPlaces,
  guard: GuardContext,
  borrowed: Record<string, string>,
): Promise<NotesAndFailures> {
  const { program, baseline, folder } = guard;
  const outcome: NotesAndFailures = { notes: [], failures: [] };
  const tryStep = async (path: string, step: () => Promise<string[]> | string[]): Promise<void> => {
    try {
      outcome.notes.push(...(await step()));
    } catch (error) {
      outcome.failures.push(describeUnsafe(path, describeError(error)));
    }
  };

  const everywhere = baseline.roots.join(' ');
  await tryStep(everywhere, () =>
    removeBlockingFifos(places.tree).map((path) => `The FIFO ${quoted(path)} was removed.`),
  );
  const agentCanWrite = (path: string): boolean => canWrite(baseline, path);
  for (const [n, control] of baseline.controls.entries())
    await tryStep(control.path, () => checkControl(control, savedCopy(folder, n), program, agentCanWrite));
  await tryStep(everywhere, async () => {
    const { setAside, failures } = await disarm(places, guard);
    outcome.failures.push(...failures);
    return setAside.map(describeSetAside);
  });

  for (const gitFolder of places.gitFolders) {
    try {
      copyBorrowedObjects(gitFolder, borrowed);
    } catch (error) {
      outcome.failures.push(
        `${quoted(fromRaw(gitFolder))} lacks its history: ${describeError(error)}. When the cause is gone, run apply.`,
      );
    }
  }
  return outcome;
}
