// The end of a command whose runner is alive: secure, bring back, note the undo point, and say what changed.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, isWithinAny, quoted } from '@llm-proxy/base';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { removeTree, type Tree } from '../files/tree.ts';
import type { UsersLists } from '../git/home-settings.ts';
import type { HostRepository } from '../git/host-repository.ts';
import { repositoryAt } from '../git/repository.ts';
import { findGitPlaces } from '../guard/git-places.ts';
import { givenUpMark } from '../store/session.ts';
import { undoPointOf } from '../store/undo-point.ts';
import type { Changes } from './changes.ts';
import {
  lookAtWhatIsLeft,
  markSecured,
  noteEnd,
  returnAll,
  secure,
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
  usersLists: UsersLists;
  hooks: string[];
}

export interface Closed extends Omit<Changes, 'workspace'> {
  /** What is not safe or did not come back. */
  failures: string[];
}

/** `moves` are the mounts that were renamed during the command. The session's folder goes unless something failed. */
export async function closeLive(
  given: LiveWork,
  atStart: StartFacts,
  moves: Moves,
  timesAreLost: boolean,
): Promise<Closed> {
  const { folder, storage } = given;
  const work = { ...given, session: relocate(given.session, moves) };
  const first = lookAtWhatIsLeft(work.session);
  const safety = await secure(work, first);
  if (safety.failures.length === 0) tryTo(() => markSecured(folder, first.session));
  const returned = await returnAll(work, first.session);
  const notes = [...safety.notes, ...returned.notes];
  const closed: Closed = {
    files: [],
    commits: returned.commits,
    notes,
    failures: [...safety.failures, ...returned.failures],
  };

  // Our own steps have changed the git folders. They change other files only to set them aside, which leaves a note.
  const left: FoldersAfterCommand =
    notes.length > 0
      ? lookAtWhatIsLeft(first.session)
      : { ...first, places: findGitPlaces(first.tree, first.session.closed, true) };
  for (const [from, to] of moves) {
    removeTree(undoPointOf(storage, folder));
    notes.push(`${quoted(from)} became ${quoted(to)} during the command, which therefore cannot be undone.`);
  }
  try {
    const { written, notes: more } = await noteEnd(work, left, timesAreLost);
    notes.push(...more);
    await addSummary(closed, work, left, written, moved(atStart, moves));
  } catch (error) {
    notes.push(`The changed files cannot be listed: ${describeError(error)}.`);
  }

  if (closed.failures.length === 0) removeTree(folder);
  else {
    tryTo(() => storeNotes(folder, safety.notes));
    tryTo(() => writeFileSync(givenUpMark(folder), ''));
  }
  return closed;
}

async function addSummary(
  closed: Closed,
  { program, folder }: LiveWork,
  left: FoldersAfterCommand,
  written: Set<string>,
  atStart: StartFacts,
): Promise<void> {
  const { session, tree, places } = left;
  for (const path of session.masked) written.delete(toRaw(path));
  const scratch = join(folder, 'ignores');
  const { files, notes } = await listFiles({
    ...atStart,
    program,
    before: atStart.tree,
    after: tree,
    written,
    scratch,
  });
  closed.files = files;
  closed.notes.push(...notes);
  if (!program || closed.failures.length > 0) return;

  const isReal = (top: string): boolean => !isWithinAny(repositoryAt(fromRaw(top))?.commonDir ?? '', session.closed);
  const real = await commitsInRealFolders(places.dotGits.map(dirname).filter(isReal), atStart.repositories, program);
  closed.commits = [...new Map([...closed.commits, ...real].map((commit) => [commit.id, commit])).values()];
}

function moved(atStart: StartFacts, moves: Moves): StartFacts {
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

/** For marks that only save `apply` some work, and that cannot be written on a full disk. */
function tryTo(step: () => void): void {
  try {
    step();
  } catch {
    // The steps after it are still worth taking.
  }
}
