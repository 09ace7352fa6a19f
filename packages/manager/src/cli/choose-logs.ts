import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readLines } from '@llm-proxy/audit';
import { quoted, realPath, UserError } from '@llm-proxy/base';
import { readingLog } from '@llm-proxy/report';
import { RECENT_OPTIONS, RUN_OPTIONS } from '../options/declared.ts';
import { toggle } from '../options/kinds.ts';
import { list, type Given } from '../options/option.ts';
import { RUN_ID } from '../options/proxy-values.ts';
import { recentOf } from '../state/listing.ts';
import type { Scope } from '../state/scope.ts';

export const LOG_CHOICE = {
  runIds: list('--run-id <id>', RUN_ID, 'a run to report on', { variable: 'RUN_ID', otherwise: 'all runs' }),
  attempt: { ...RUN_OPTIONS.attempt, help: 'only this attempt of it', otherwise: 'all attempts' },
  all: toggle('--all', 'all runs, even if RUN_ID is set'),
  ...RECENT_OPTIONS,
};

/** The logs that a report covers, each once. */
export function chooseLogs(
  choice: Given<typeof LOG_CHOICE>,
  files: string[],
  scope: Scope,
  warn: (message: string) => void,
): string[] {
  const { store, sources } = scope;
  const isOpen = choice.runIds === undefined && files.length === 0 && !(choice.all ?? choice.last ?? choice.since);
  const implied = isOpen ? sources.read({ runId: RUN_OPTIONS.runId }, {}).runId : undefined;
  const runIds = choice.runIds ?? (implied ? [implied] : []);
  const paths = [...runIds.flatMap((runId) => logsOfRun(runId, choice.attempt, scope)), ...files.flatMap(logsAt)];
  if (choice.all || (runIds.length === 0 && files.length === 0)) {
    for (const { auditLogPath } of store.all(warn)) {
      if (realPath(auditLogPath)) paths.push(auditLogPath);
      else warn(`The log ${quoted(auditLogPath)} is gone, and is left out.`);
    }
  }
  if (paths.length === 0)
    throw new UserError('no_such_run', 'There are no logs to report on. Name a log file, or check --state-dir.');
  const distinct = [...new Map(paths.map((path) => [realPath(path) ?? path, path])).values()];
  const recent = recentOf(distinct, sources.read(RECENT_OPTIONS, choice), startOf);
  if (recent.length === 0)
    throw new UserError('no_such_run', 'No run has started since then. Give an earlier --since.');
  return recent;
}

function startOf(path: string): string {
  return readingLog(path, () => {
    const [first] = readLines(path);
    return first?.record?.time ?? '';
  });
}

function logsOfRun(given: string, givenAttempt: string | number | undefined, { store, sources }: Scope): string[] {
  const { runId = given, attempt } = sources.read(RUN_OPTIONS, { runId: given, attempt: givenAttempt });
  const attempts = attempt === undefined ? store.all().filter((state) => state.runId === runId) : [];
  const states = attempts.length > 0 ? attempts : [store.get({ runId, attempt: attempt ?? 0 })];
  return states.map(({ auditLogPath }) => auditLogPath);
}

function logsAt(given: string): string[] {
  const path = resolve(given);
  return readingLog(path, () => {
    if (statSync(path).isFile()) return [path];
    const names = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.jsonl'));
    return names.sort().map((name) => join(path, name));
  });
}
