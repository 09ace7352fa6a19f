import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { quoted, realPath, setting, UserError, type Environment } from '@llm-proxy/base';
import { readingLog } from '@llm-proxy/report';
import { resolveRun } from '../settings/run-identity.ts';
import type { RunStore } from '../state/run-store.ts';

export interface LogChoice {
  runIds?: string[];
  attempt?: string;
  all?: boolean;
}

/** The logs that a report covers, each once. */
export function chooseLogs(
  choice: LogChoice,
  files: string[],
  store: RunStore,
  env: Environment,
  warn: (message: string) => void,
): string[] {
  const fromVariable = files.length === 0 && !choice.all ? setting(env, 'RUN_ID') : undefined;
  const runIds = choice.runIds ?? (fromVariable ? [fromVariable] : []);
  const paths = [...runIds.flatMap((runId) => logsOfRun(runId, choice.attempt, store, env)), ...files.flatMap(logsAt)];
  if (choice.all || (runIds.length === 0 && files.length === 0)) {
    for (const { auditLogPath } of store.all(warn)) {
      if (realPath(auditLogPath)) paths.push(auditLogPath);
      else warn(`The log ${quoted(auditLogPath)} is gone, and is left out.`);
    }
  }
  if (paths.length === 0)
    throw new UserError('no_such_run', 'There are no logs to report on. Name a log file, or check --state-dir.');
  return [...new Map(paths.map((path) => [realPath(path) ?? path, path])).values()];
}

function logsOfRun(runId: string, attempt: string | undefined, store: RunStore, env: Environment): string[] {
  const run = resolveRun({ runId, attempt }, env);
  const attempts =
    (attempt ?? setting(env, 'ATTEMPT')) === undefined ? store.all().filter((state) => state.runId === run.runId) : [];
  return (attempts.length > 0 ? attempts : [store.get(run)]).map(({ auditLogPath }) => auditLogPath);
}

function logsAt(given: string): string[] {
  const path = resolve(given);
  return readingLog(path, () => {
    if (statSync(path).isFile()) return [path];
    const names = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.jsonl'));
    return names.sort().map((name) => join(path, name));
  });
}
