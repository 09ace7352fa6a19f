import type { ChangeSummary } from '@llm-proxy/audit';
import { count, plural } from './format.ts';

export interface Telling {
  /** How many of a list are named. */
  most: number;
  /** Commits' subjects by id. The log has none. */
  subjects?: Map<string, string>;
}

/** What a run changed, as sentences. Its names are the agent's, so the caller escapes them. */
export function changeLines(changes: ChangeSummary | undefined, { most, subjects }: Telling): string[] {
  if (!changes) return [];
  const { workspace, files, fileCount, commits, commitCount, notes } = changes;
  const some = (names: string[], total: number): string =>
    names.slice(0, most).join(', ') +
    (total > Math.min(most, names.length) ? `, and ${count(total - Math.min(most, names.length))} more` : '');
  const named = files.map(({ path, change }) => (change === 'changed' ? path : `${path} (${change})`));
  const later = files.flatMap(({ path, change, runsLater }) => (runsLater && change !== 'deleted' ? path : []));
  const made = commits.map(
    (id) => `${id.slice(0, 7)}${subjects?.has(id) ? ` "${subjects.get(id)?.slice(0, 72)}"` : ''}`,
  );
  const where = workspace === 'copy' ? ' in the copy' : '';
  return [
    ...(fileCount > 0 ? [`Changed ${plural(fileCount, 'file')}${where}: ${some(named, fileCount)}.`] : []),
    ...(later.length > 0
      ? [`Read these first, since they run later, outside the sandbox: ${some(later, later.length)}.`]
      : []),
    ...(commitCount > 0 ? [`${plural(commitCount, 'new commit')}${where}: ${some(made, commitCount)}.`] : []),
    ...notes,
  ];
}
