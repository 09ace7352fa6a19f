import { sha256 } from './chain.ts';
import { addChanges, type ChangeSummary } from './changes.ts';
import { readLines, type Line } from './lines.ts';
import type { AuditRecord, CommandEntry, FaultEntry, RunIdentity, Totals } from './records.ts';
import { Tally, type SummaryDetails } from './tally.ts';
import { TranscriptGaps } from './transcript-gaps.ts';
import { transcriptPathOf } from './transcript.ts';

const OPENING_BRACE = 0x7b;
const NOT_A_LOG = 'it does not begin with an audit record, as the proxy wrote it';

export interface Summary extends RunIdentity, Totals, SummaryDetails {
  auditLogPath: string;
  /** The hash of the last line. Keep it elsewhere to prove later that the log was not rewritten. */
  head: string;
  /** False while the run goes on, and after a crash. */
  sealed: boolean;
  /** What the run's commands changed, if anything. */
  changes?: ChangeSummary;
  /** The run's last command. */
  command?: Omit<CommandEntry, 'type'>;
  /** With `--transcript`, once the transcript has a line. */
  transcriptPath?: string;
  /** How many calls the transcript does not hold whole, by cause. */
  transcriptGaps?: Record<string, number>;
  /** Where the transcript of an earlier log of the same name was moved. */
  oldTranscript?: string;
  /** The last failure of the transcript and of the export of spans, and the one that ended the proxy. */
  faults?: Partial<Record<FaultEntry['of'], string>>;
}

type Extras = Pick<Summary, 'changes' | 'command' | 'transcriptPath' | 'oldTranscript' | 'faults'>;

/** Adds a log up without checking its chain, which is the job of `verify`. */
export function summarise(path: string, visit?: (record: AuditRecord) => void): Summary {
  const tally = new Tally();
  const gaps = new TranscriptGaps();
  const extras: Extras = {};
  let first: AuditRecord | undefined;
  let last: Line | undefined;
  for (last of readLines(path)) {
    const { record } = last;
    if (!record) {
      // Only a first record that a crash tore may come before the first whole one.
      if (!first && last.bytes[0] !== OPENING_BRACE) break;
      continue;
    }
    first ??= record;
    tally.add(record);
    gaps.add(record);
    noteExtras(extras, record, path);
    visit?.(record);
  }
  if (!first || !last) throw new Error(NOT_A_LOG);
  return {
    runId: first.runId,
    attempt: first.attempt,
    ...tally.totals,
    ...tally.details,
    ...extras,
    ...(gaps.byCause && { transcriptGaps: gaps.byCause }),
    auditLogPath: path,
    head: sha256(last.bytes),
    sealed: last.record?.type === 'stop' && last.terminated,
  };
}

/** The record that says whose log a file is. Throws if it is no log. */
export function firstRecordOf(path: string): AuditRecord {
  for (const { record, bytes } of readLines(path)) {
    if (record) return record;
    if (bytes[0] !== OPENING_BRACE) break;
  }
  throw new Error(NOT_A_LOG);
}

function noteExtras(extras: Extras, record: AuditRecord, path: string): void {
  switch (record.type) {
    case 'start':
      if (typeof record.oldTranscript === 'string') extras.oldTranscript = record.oldTranscript;
      delete extras.faults?.proxy;
      break;
    case 'workspace':
      extras.changes = addChanges(extras.changes, record);
      break;
    case 'command':
      extras.command = { program: record.program, folder: record.folder, exitCode: record.exitCode };
      break;
    case 'transcript':
      extras.transcriptPath = transcriptPathOf(path);
      break;
    case 'fault':
      extras.faults = { ...extras.faults, [record.of]: String(record.error) };
  }
}
