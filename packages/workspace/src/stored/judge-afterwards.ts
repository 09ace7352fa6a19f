// `apply` and `undo` write an agent's files into the user's folders. So, as for a command, the control files there are
// recorded before the writes, and new ones are disarmed afterwards.
import { isWithinAny, type Environment } from '@llm-proxy/base';
import { saveControls } from '../before/cover-controls.ts';
import { readHostRepositories, type HostRepositories } from '../before/look-around.ts';
import { recordBaseline } from '../before/open-live.ts';
import { canWrite, walkWritable, type WritableArea } from '../files/reach.ts';
import { removeTree, type Tree } from '../files/tree.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { snapshotControls } from '../guard/control-files.ts';
import type { GuardContext } from '../guard/disarm.ts';
import { findGitPlaces, type GitPlaces } from '../guard/git-places.ts';

export interface FoldersToWrite {
  program: GitProgram | undefined;
  hostEnv: Environment;
  store: string;
  reach: WritableArea;
  masked: string[];
}

/** `folder` is emptied, and gets the saved copies. */
export async function recordControlFiles(
  given: FoldersToWrite,
  folder: string,
): Promise<{ guard: GuardContext; around: HostRepositories; tree: Tree }> {
  const { program, hostEnv, store, reach, masked } = given;
  const tree = walkWritable(reach);
  const around = await readHostRepositories({ program, hostEnv, workdir: reach.roots[0] ?? '/', reach, tree, store });
  const closed = gitFoldersOf(around.guarded);
  removeTree(folder);
  const found = snapshotControls(around.controlPaths, (path) => canWrite(reach, path) && !isWithinAny(path, closed));
  const controls = saveControls(found, around.others, folder, (path) => masked.includes(path));
  const places = findGitPlaces(tree, closed);
  const { baseline } = await recordBaseline({ program, reach, around, places, controls, closed }, folder);
  return { guard: { program, folder, baseline }, around, tree };
}

export const placesNow = ({ baseline }: GuardContext): GitPlaces =>
  findGitPlaces(walkWritable(baseline, true), baseline.closed, true);
