import { resolve } from 'node:path';
import { quoted, realPath, UserError } from '@llm-proxy/base';
import { RECENT_OPTIONS, RUN_OPTIONS } from '../options/declared.ts';
import { toggle } from '../options/kinds.ts';
import { list, type Given } from '../options/option.ts';
import { RUN_ID } from '../options/proxy-values.ts';
import { splitLabel } from '../settings/run-identity.ts';
import { recentOf } from '../state/listing.ts';
import type { SourcesAndStore } from '../state/sources-and-store.ts';
import { distinctLogs, filesAt, type FoundLogs } from './find-logs.ts';

export const LOG_CHOICE = {
  runIds: list('--run-id <id>', RUN_ID, 'only this run', { variable: 'RUN_ID', otherwise: 'all runs' }),
  attempt: { ...RUN_OPTIONS.attempt, help: 'only this attempt of it', otherwise: 'all attempts' },
  all: toggle('--all', 'all runs, even if RUN_ID is set'),
  ...RECENT_OPTIONS,
};

export interface ChosenLogs extends FoundLogs {
  /** The logs that `--since` and `--last` left out. */
  older: FoundLogs['logs'];
  /** The runs that were named, by flag or by RUN_ID. */
  runIds: string[];
}

/** The logs that a command covers, each once. There may be none. */
export function chooseLogs(
  choice: Given<typeof LOG_CHOICE>,
  files: string[],
  { store, sources }: SourcesAndStore,
  warn: (message: string) => void,
  { runsMayBeGone } = { runsMayBeGone: false },
): ChosenLogs {
  const choseNothing =
    choice.runIds === undefined && files.length === 0 && !(choice.all ?? choice.last ?? choice.since);
  const defaultRunId = choseNothing ? sources.read({ runId: RUN_OPTIONS.runId }, {}).runId : undefined;
  const runIds = choice.runIds ?? (defaultRunId ? [defaultRunId] : []);
  const paths = [
    ...runIds.flatMap((runId) => logsOfRun(runId, choice.attempt, { store, sources }, runsMayBeGone)),
    ...files.flatMap((file) => filesAt(resolve(file))),
  ];
  if (choice.all || (runIds.length === 0 && files.length === 0)) {
    for (const { auditLogPath } of store.all(warn)) {
      if (realPath(auditLogPath)) paths.push(auditLogPath);
      else warn(`The log ${quoted(auditLogPath)} is gone, and is left out.`);
    }
  }
  const found = distinctLogs([...new Set(paths)]);
  for (const [first, second] of found.conflicts)
    warn(`${quoted(first)} and ${quoted(second)} begin as one log and then differ. Both are taken. See verify.`);
  const logs = recentOf(found.logs, sources.read(RECENT_OPTIONS, choice), ({ startedAt }) => startedAt);
  const recent = new Set(logs);
  return {
    ...found,
    logs,
    older: found.logs.filter((log) => !recent.has(log)),
    runIds: runIds.map((runId) => splitLabel({ runId }).runId),
  };
}

export function requireLogs({ logs, older, skipped }: ChosenLogs): void {
  if (logs.length > 0) return;
  if (older.length > 0) throw new UserError('no_such_run', 'No run has started since then. Give an earlier --since.');
  const [first] = skipped;
  if (!first) throw new UserError('no_such_run', 'There are no logs. Name a log file, or check --state-dir.');
  const others = skipped.length > 1 ? ' No other file is a log either.' : '';
  throw new UserError(
    'unreadable',
    `Cannot read the audit log ${quoted(first.path)}: ${first.reason}.${others} Check the path and the file.`,
  );
}

function logsOfRun(
  given: string,
  givenAttempt: string | number | undefined,
  { store, sources }: SourcesAndStore,
  mayBeGone: boolean,
): string[] {
  const { runId = given, attempt } = sources.read(RUN_OPTIONS, splitLabel({ runId: given, attempt: givenAttempt }));
  const attempts = attempt === undefined ? store.all().filter((state) => state.runId === runId) : [];
  if (attempts.length > 0) return attempts.map(({ auditLogPath }) => auditLogPath);
  const run = { runId, attempt: attempt ?? 0 };
  return mayBeGone && !store.find(run) ? [] : [store.get(run).auditLogPath];
}
