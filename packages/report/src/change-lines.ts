import type { ChangeSummary } from '@llm-proxy/audit';
import { count, plural } from './format.ts';

const SHORT_COMMIT_LENGTH = 7;
const MAX_SUBJECT_LENGTH = 72;

export interface ChangeLineOptions {
  /** How many files or commits are named before "and N more". */
  most: number;
  /** Commits' subjects by id. The log has none. */
  subjects?: Map<string, string>;
}

/** What a run changed, as sentences. The agent chose the names in them, so the caller must escape them. */
export function changeLines(changes: ChangeSummary | undefined, { most, subjects }: ChangeLineOptions): string[] {
  if (!changes) return [];
  const { workspace, files, fileCount, commits, commitCount, notes } = changes;
  const firstOf = (names: string[], total: number): string => {
    const shown = names.slice(0, most);
    const rest = total - shown.length;
    return shown.join(', ') + (rest > 0 ? `, and ${count(rest)} more` : '');
  };
  const fileNames = files.map(({ path, change }) => (change === 'changed' ? path : `${path} (${change})`));
  const runLater = files.filter(({ change, runsLater }) => runsLater && change !== 'deleted').map(({ path }) => path);
  const commitNames = commits.map((id) => commitName(id, subjects?.get(id)));
  const where = workspace === 'copy' ? ' in the copy' : '';

  const lines: string[] = [];
  if (fileCount > 0) lines.push(`Changed ${plural(fileCount, 'file')}${where}: ${firstOf(fileNames, fileCount)}.`);
  if (runLater.length > 0)
    lines.push(`Read these first, since they run later, outside the sandbox: ${firstOf(runLater, runLater.length)}.`);
  if (commitCount > 0)
    lines.push(`${plural(commitCount, 'new commit')}${where}: ${firstOf(commitNames, commitCount)}.`);
  return [...lines, ...notes];
}

function commitName(id: string, subject: string | undefined): string {
  const shortId = id.slice(0, SHORT_COMMIT_LENGTH);
  return subject === undefined ? shortId : `${shortId} "${subject.slice(0, MAX_SUBJECT_LENGTH)}"`;
}
