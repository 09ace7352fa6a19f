import { existsSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { AuditLog, label, type AuditRecord, type RunIdentity } from '@llm-proxy/audit';
import { describeError, quoted, tryLock, UserError } from '@llm-proxy/base';
import type { RunState } from '../state/run-store.ts';
import { makeFolders, type Rollback } from './rollback.ts';

/** A run that is started again must continue its log, because what it has spent is read from there. */
export function chooseLogPath(requested: string | undefined, previous: RunState | undefined): string | undefined {
  if (!previous || !existsSync(previous.auditLogPath)) return requested;
  if (requested === undefined || requested === previous.auditLogPath) return previous.auditLogPath;
  throw new UserError(
    'log_conflict',
    `Run ${label(previous)} already has the log ${quoted(previous.auditLogPath)}. Leave out --audit-log to continue it, or use another --attempt.`,
  );
}

/** `replay` is given each record that the log already holds. */
export function openLog(
  path: string,
  run: RunIdentity,
  replay: (record: AuditRecord) => void,
  rollback: Rollback,
): AuditLog {
  makeFolders(dirname(path), rollback);
  const isNew = !existsSync(path);
  const log = new AuditLog(path, run, { lock: tryLock, replay });
  if (isNew) rollback.push(() => rmSync(path));
  return log;
}

/** Runs `write`, and turns any failure into an error that names the log and the cure. */
export function writingLog<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    const cure = 'Give each run a writable file of its own with --audit-log (ACCESS_LOG_PATH), or move this one aside.';
    throw new UserError(
      'log_unwritable',
      `Cannot write the audit log ${quoted(path)}: ${describeError(error)}. ${cure}`,
    );
  }
}
