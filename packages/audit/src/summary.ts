import { sha256 } from './chain.ts';
import { addChanges, type ChangeSummary } from './changes.ts';
import { readLines, type Line } from './lines.ts';
import type { AuditRecord, RunIdentity, Totals } from './records.ts';
import { Tally, type Details } from './tally.ts';

export interface Summary extends RunIdentity, Totals, Details {
  auditLogPath: string;
  /** The hash of the last line. Keep it elsewhere to prove later that the log was not rewritten. */
  head: string;
  /** False while the run goes on, and after a crash. */
  sealed: boolean;
  /** What the run's commands changed, if anything. */
  changes?: ChangeSummary;
}

/** Adds a log up without checking its chain, which is the job of `verify`. */
export function summarise(path: string, visit?: (record: AuditRecord) => void): Summary {
  const tally = new Tally();
  let first: AuditRecord | undefined;
  let last: Line | undefined;
  let changes: ChangeSummary | undefined;
  for (last of readLines(path)) {
    if (!last.record) {
      if (!first && last.bytes[0] !== 0x7b) break;
      continue;
    }
    first ??= last.record;
    tally.add(last.record);
    if (last.record.type === 'workspace') changes = addChanges(changes, last.record);
    visit?.(last.record);
  }
  if (!first || !last) throw new Error('it does not begin with an audit record, as the proxy wrote it');
  return {
    runId: first.runId,
    attempt: first.attempt,
    ...tally.totals,
    ...tally.details,
    ...(changes && { changes }),
    auditLogPath: path,
    head: sha256(last.bytes),
    sealed: last.record?.type === 'stop' && last.terminated,
  };
}
