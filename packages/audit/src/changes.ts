import type { WorkspaceEntry } from './records.ts';

export type ChangeSummary = Omit<WorkspaceEntry, 'type'>;

/** Far below the longest line that a reader takes. */
const MOST = { files: 200, commits: 200, notes: 50, characters: 500, charactersOfNote: 2000 };

/** Bounds the lists, and keeps first the files that run later. */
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

/** The record of a copy lists all that it holds, so it replaces the one before. Any other adds to it. */
export function addChanges(earlier: ChangeSummary | undefined, later: ChangeSummary): ChangeSummary {
  if (!earlier || (earlier.workspace === 'copy' && later.workspace === 'copy')) return boundChanges(later);
  const again = later.files.filter(({ path }) => earlier.files.some((file) => file.path === path));
  return boundChanges({
    workspace: later.workspace,
    files: [...earlier.files.filter(({ path }) => !again.some((file) => file.path === path)), ...later.files],
    fileCount: earlier.fileCount + later.fileCount - again.length,
    commits: [...later.commits, ...earlier.commits],
    commitCount: earlier.commitCount + later.commitCount,
    notes: [...earlier.notes, ...later.notes],
  });
}
