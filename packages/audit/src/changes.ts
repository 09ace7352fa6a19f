import type { WorkspaceEntry } from './records.ts';

export type ChangeSummary = Omit<WorkspaceEntry, 'type'>;

/** These bounds keep a record far shorter than the longest line that `readLines` accepts. */
const MOST = { files: 200, commits: 200, notes: 50, characters: 500, charactersOfNote: 2000 };

/** Bounds the lists. Files that the host may later run come first, so that an agent cannot bury one among others. */
export function boundChanges(all: ChangeSummary): ChangeSummary {
  const files = all.files.toSorted((a, b) => Number(b.runsLater ?? 0) - Number(a.runsLater ?? 0)).slice(0, MOST.files);
  return {
    workspace: all.workspace,
    files: files.map((file) => ({ ...file, path: file.path.slice(-MOST.characters) })),
    fileCount: all.fileCount,
    commits: all.commits.slice(0, MOST.commits),
    commitCount: all.commitCount,
    notes: all.notes.slice(0, MOST.notes).map((note) => note.slice(0, MOST.charactersOfNote)),
  };
}

/** Joins two commands' changes. A copy's record lists all changes so far, so it replaces an earlier copy's record. */
export function addChanges(earlier: ChangeSummary | undefined, later: ChangeSummary): ChangeSummary {
  if (!earlier || (earlier.workspace === 'copy' && later.workspace === 'copy')) return boundChanges(later);
  const changedAgain = later.files.filter(({ path }) => earlier.files.some((file) => file.path === path));
  return boundChanges({
    workspace: later.workspace,
    files: [...earlier.files.filter(({ path }) => !changedAgain.some((file) => file.path === path)), ...later.files],
    fileCount: earlier.fileCount + later.fileCount - changedAgain.length,
    commits: [...later.commits, ...earlier.commits],
    commitCount: earlier.commitCount + later.commitCount,
    notes: [...earlier.notes, ...later.notes],
  });
}
