// A transcript as turns. Every line is read through its record in the log, so nothing that was edited is shown.
import {
  readLines,
  TRANSCRIPT_FORMAT,
  transcriptPathOf,
  TranscriptReader,
  type AuditRecord,
  type ResponseEntry,
  type TranscriptLine,
} from '@llm-proxy/audit';
import { describeError, quoted, UserError } from '@llm-proxy/base';

export interface Turn {
  number: number;
  time: string;
  model: string;
  /** Whether a step of it has been given already. */
  hasBegun: boolean;
}

/** More of a turn's items, or its end. */
export interface Step {
  turn: Turn;
  line?: TranscriptLine;
  end?: ResponseEntry;
}

export class TurnReader {
  private readonly reader: TranscriptReader;
  private readonly open = new Map<string, Turn>();
  private count = 0;

  constructor(private readonly auditLogPath: string) {
    try {
      this.reader = new TranscriptReader(auditLogPath);
    } catch (error) {
      const path = quoted(transcriptPathOf(auditLogPath));
      throw new UserError(
        'no_transcript',
        `Cannot read ${path}: ${describeError(error)}. A run has a transcript only with --transcript.`,
      );
    }
  }

  /** Takes the log's records in order. */
  take(record: AuditRecord): Step | undefined {
    if (record.type === 'request' && record.model !== null)
      this.open.set(record.callId, { number: ++this.count, time: record.time, model: record.model, hasBegun: false });
    if (record.type !== 'transcript' && record.type !== 'response') return undefined;
    const known = this.open.get(record.callId);
    if (!known) return undefined;
    const turn = { ...known };
    known.hasBegun = true;
    if (record.type === 'response') {
      this.open.delete(record.callId);
      return { turn, end: record };
    }
    const bytes = this.reader.bytesOf(record);
    const line = bytes && (JSON.parse(bytes.toString()) as TranscriptLine);
    if (line?.v === TRANSCRIPT_FORMAT) return { turn, line };
    const cause = line ? 'is in a newer format. Upgrade' : `was changed at turn ${turn.number}. See verify`;
    throw new UserError('bad_transcript', `The transcript of ${quoted(this.auditLogPath)} ${cause}.`);
  }

  close(): void {
    this.reader.close();
  }
}

/** The steps of a run, and last the reason if they cannot all be read. */
export function* stepsOf(auditLogPath: string): Generator<Step | string> {
  let turns: TurnReader | undefined;
  try {
    turns = new TurnReader(auditLogPath);
    for (const { record } of readLines(auditLogPath)) {
      const step = record && turns.take(record);
      if (step) yield step;
    }
  } catch (error) {
    yield describeError(error);
  } finally {
    turns?.close();
  }
}
