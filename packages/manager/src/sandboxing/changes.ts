// Turns what a command changed in the workspace into a record for the log, and into lines for the terminal.
import { boundChanges, type ChangeSummary } from '@llm-proxy/audit';
import { changeLines } from '@llm-proxy/report';
import type { Changes } from '@llm-proxy/workspace';

export const changeSummaryOf = ({ workspace, files, commits, notes }: Changes): ChangeSummary =>
  boundChanges({
    workspace,
    files,
    fileCount: files.length,
    commits: commits.map(({ id }) => id),
    commitCount: commits.length,
    notes,
  });

export const commitSubjectsOf = (changes: Changes | undefined): Map<string, string> =>
  new Map(changes?.commits.map(({ id, subject }) => [id, subject]));

export const changeLinesOf = (changes: Changes): string[] =>
  changeLines(changeSummaryOf(changes), { most: 10, subjects: commitSubjectsOf(changes) });

export const isEmpty = ({ files, commits, notes }: Changes): boolean =>
  files.length + commits.length + notes.length === 0;
