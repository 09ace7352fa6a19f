import { sha256 } from './chain.ts';
import { addChanges, type ChangeSummary } from './changes.ts';
import { readLines, type Line } from './lines.ts';
import type { AuditRecord, CommandEntry, FaultEntry, RunIdentity, Totals } from './records.ts';
import { Tally, type Details } from './tally.ts';
import { transcriptPathOf } from './transcript.ts';

export interface Summary extends RunIdentity, Totals, Details {
  auditLogPath: string;
  /** The hash of the last line. Keep it elsewhere to prove later that the log was not rewritten. */
  head: string;
  /** False while the run goes on, and after a crash. */
  sealed: boolean;
  /** What the run's commands changed, if anything. */
  changes?: ChangeSummary;
  /** Its last command. */
  command?: Omit<CommandEntry, 'type'>;
  /** With `--transcript`, once something is in it. */
  transcriptPath?: string;
  /** The last failure of the transcript, and of the export of spans. */
  faults?: Partial<Record<FaultEntry['of'], string>>;
}

/** Adds a log up without checking its chain, which is the job of `verify`. */
export function summarise(path: string, visit?: (record: AuditRecord) => void): Summary {
  const tally = new Tally();
  let first: AuditRecord | undefined;
  let last: Line | undefined;
  let changes: ChangeSummary | undefined;
  const extras: Pick<Summary, 'command' | 'transcriptPath' | 'faults'> = {};
  for (last of readLines(path)) {
    if (!last.record) {
      if (!first && last.bytes[0] !== 0x7b) break;
      continue;
    }
    first ??= last.record;
    tally.add(last.record);
    if (last.record.type === 'workspace') changes = addChanges(changes, last.record);
    const { record } = last;
    if (record.type === 'command')
      extras.command = { program: record.program, folder: record.folder, exitCode: record.exitCode };
    if (record.type === 'transcript') extras.transcriptPath = transcriptPathOf(path);
    if (record.type === 'fault') extras.faults = { ...extras.faults, [record.of]: String(record.error) };
    visit?.(record);
  }
  if (!first || !last) throw new Error('it does not begin with an audit record, as the proxy wrote it');
  return {
    runId: first.runId,
    attempt: first.attempt,
    ...tally.totals,
    ...tally.details,
    ...(changes && { changes }),
    ...extras,
    auditLogPath: path,
    head: sha256(last.bytes),
    sealed: last.record?.type === 'stop' && last.terminated,
  };
}
