// What happens after a `live` or `shared` command has ended. `closeLive` takes these steps, in this order:
//
// 1. Find what the agent left, and where each repository is now (finish-live.ts, relocate.ts).
// 2. Secure the folders: move out the checkouts that would go with the sandbox (rescue.ts), and disarm the control
//    files that the agent left (make-safe.ts, guard/). If that fails, step 3 is left out, or git would obey them.
// 3. Return the git work of each repository that had a private git folder (finish-live.ts):
//    a. Read that folder as data, and put its objects in a quarantine (read-work.ts).
//    b. Decide what comes back, before the real repository is written (plan-return.ts, refs.ts, plan-checkout.ts).
//    c. Send the objects, hashed again and checked, before any ref names them (bring-back.ts).
//    d. Replace the indexes while their branches are locked, and move the refs (publish.ts). Then write the worktrees,
//       reflogs, stashes and tracking settings (write-checkout.ts, write-refs.ts, tracking.ts).
//    e. Save the agreement, so that nothing is returned twice (store/agreement.ts), and the journal, from which the
//       summary and `undo` learn what came back (journal.ts).
//    f. Move the git folders of new submodules into place (place-git-folder.ts).
// 4. Complete the undo point (end-undo-point.ts). It follows the return, so that `undo` takes that back too.
// 5. List the changed files and new commits for the summary (summarise-live.ts, changes.ts).
// 6. Delete the workspace's folder. If step 2 or 3 failed, keep it for `apply` to try again.
//
// Other callers take some of the same steps. The sync takes 3a to 3e while the command runs (during/). If the runner
// dies, the watchdog takes 1, 2 and 4 (guard-main.ts), and `apply` the return (stored/stored-live.ts).
// A copy is read by read-copy.ts, and returned by stored/apply-copy.ts.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, isWithinAny, quoted } from '@llm-proxy/base';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { removeTree, type Tree } from '../files/tree.ts';
import type { GlobalGitPatterns } from '../git/home-settings.ts';
import type { HostRepository } from '../git/host-repository.ts';
import { repositoryAt } from '../git/repository.ts';
import { findGitPlaces } from '../guard/git-places.ts';
import { givenUpMark } from '../store/manifest.ts';
import { undoPointOf } from '../store/undo-point.ts';
import type { Changes } from './changes.ts';
import {
  scanFoldersAfterCommand,
  markSecured,
  recordCommandEnd,
  returnAllRepositories,
  secureFolders,
  storeNotes,
  type FoldersAfterCommand,
  type LiveWork,
} from './finish-live.ts';
import { movedPath, movedRepository, relocate, type Moves } from './relocate.ts';
import { commitsInRealFolders, listFiles } from './summarise-live.ts';

/** What the runner remembers of the start. It serves only the summary, so it is not stored. */
export interface StartFacts {
  workdir: string;
  tree: Tree;
  main: HostRepository | undefined;
  repositories: HostRepository[];
  usersLists: GlobalGitPatterns;
  hooks: string[];
}

export interface CloseResult extends Omit<Changes, 'workspace'> {
  /** What is not safe or did not come back. */
  failures: string[];
}

/**
 * `moves` are the mounts that were renamed during the command. `timesAreLost` says that the files were given to the
 * sandbox's user with `chown`, so their ctimes no longer tell which ones were written.
 */
export async function closeLive(
  original: LiveWork,
  atStart: StartFacts,
  moves: Moves,
  timesAreLost: boolean,
): Promise<CloseResult> {
  const { folder, storage } = original;
  const work = { ...original, manifest: relocate(original.manifest, moves) };
  const asLeft = scanFoldersAfterCommand(work.manifest);

  const secured = await secureFolders(work, asLeft);
  const isSecured = secured.failures.length === 0;
  if (isSecured) ignoringErrors(() => markSecured(folder, asLeft.manifest));

  const returned = isSecured ? await returnAllRepositories(work, asLeft.manifest) : notReturned(asLeft);
  const notes = [...secured.notes, ...returned.notes];
  const failures = [...secured.failures, ...returned.failures];
  const closed: CloseResult = { files: [], commits: returned.commits, notes, failures };

  // Securing and returning change the git folders. They change other files only to set them aside, which adds a note.
  // So without a note, only the git folders have to be walked again.
  const afterReturn: FoldersAfterCommand =
    notes.length > 0
      ? scanFoldersAfterCommand(asLeft.manifest)
      : { ...asLeft, places: findGitPlaces(asLeft.tree, asLeft.manifest.closed, true) };
  for (const [from, to] of moves) {
    removeTree(undoPointOf(storage, folder));
    notes.push(`${quoted(from)} became ${quoted(to)} during the command, which therefore cannot be undone.`);
  }
  try {
    const end = await recordCommandEnd(work, afterReturn, timesAreLost);
    notes.push(...end.notes);
    await addSummary(closed, work, afterReturn, end.written, withMovedPaths(atStart, moves));
  } catch (error) {
    notes.push(`The changed files cannot be listed: ${describeError(error)}.`);
  }

  if (failures.length === 0) {
    removeTree(folder);
  } else {
    ignoringErrors(() => storeNotes(folder, secured.notes));
    ignoringErrors(() => writeFileSync(givenUpMark(folder), ''));
  }
  return closed;
}

function notReturned({ manifest }: FoldersAfterCommand): Pick<CloseResult, 'commits' | 'notes' | 'failures'> {
  const failure = 'Any work in git that has not come back is kept. When the cause is gone, run apply.';
  return { commits: [], notes: [], failures: manifest.repositories.length > 0 ? [failure] : [] };
}

async function addSummary(
  closed: CloseResult,
  { program, folder }: LiveWork,
  left: FoldersAfterCommand,
  written: Set<string>,
  atStart: StartFacts,
): Promise<void> {
  const { manifest, tree, places } = left;
  for (const path of manifest.masked) written.delete(toRaw(path));
  const scratch = join(folder, 'ignores');
  const { files, notes } = await listFiles({
    ...atStart,
    program,
    before: atStart.tree,
    after: tree,
    written,
    scratch,
  });
  // A masked file that is new, such as the run's own log, is not the command's work.
  closed.files = files.filter(({ path }) => !manifest.masked.includes(join(atStart.workdir, path)));
  closed.notes.push(...notes);
  if (!program || closed.failures.length > 0) return;

  // Commits that the agent made directly in a real git folder were not returned, so no journal lists them.
  const sandboxHadRealGitFolder = (top: string): boolean =>
    !isWithinAny(repositoryAt(fromRaw(top))?.commonDir ?? '', manifest.closed);
  const tops = places.dotGits.map(dirname).filter(sandboxHadRealGitFolder);
  const directCommits = await commitsInRealFolders(tops, atStart.repositories, program);
  const commitsById = new Map([...closed.commits, ...directCommits].map((commit) => [commit.id, commit]));
  closed.commits = [...commitsById.values()];
}

function withMovedPaths(atStart: StartFacts, moves: Moves): StartFacts {
  if (moves.size === 0) return atStart;
  const rawMoves = new Map([...moves].map(([from, to]) => [toRaw(from), toRaw(to)]));
  return {
    ...atStart,
    workdir: movedPath(atStart.workdir, moves),
    tree: new Map([...atStart.tree].map(([folder, entries]) => [movedPath(folder, rawMoves), entries])),
    main: atStart.main && movedRepository(atStart.main, moves),
    repositories: atStart.repositories.map((each) => movedRepository(each, moves)),
  };
}

/** For writes that may fail on a full disk, and that `apply` can do without. */
function ignoringErrors(step: () => void): void {
  try {
    step();
  } catch {
    // The remaining steps are still worth taking.
  }
}
