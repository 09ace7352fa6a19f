import {
  transcriptPathOf,
  TranscriptReader,
  type BodyLine,
  type CallPart,
  type ItemLine,
  type TranscriptEntry,
} from '@llm-proxy/audit';
import { describeError, quoted, UserError } from '@llm-proxy/base';

/** A request or a reply as it passed, less the masked secrets. */
export interface Body {
  v: 2;
  part: CallPart;
  bytes: Buffer;
}

/** Reads a transcript's lines through their records in the log, so that nothing that was edited is shown. */
export class StoredLines {
  private readonly reader: TranscriptReader;
  /** The chunks of the bodies so far, by their lines' offsets. The writer bounds their size, with `reset`. */
  private readonly bodies = new Map<number, Buffer[]>();

  constructor(private readonly auditLogPath: string) {
    try {
      this.reader = new TranscriptReader(auditLogPath);
    } catch (error) {
      const path = quoted(transcriptPathOf(auditLogPath));
      throw new UserError(
        'no_transcript',
        `Cannot read ${path}: ${describeError(error)}. A run has a transcript only with --transcript, and it must be kept beside the log.`,
      );
    }
  }

  /** Takes each of the log's `transcript` records, in order. `turn` is for the error. */
  read(entry: TranscriptEntry, turn: number): ItemLine | Body {
    const changed = (): UserError => this.error(`was changed at turn ${turn}. See verify`);
    const bytes = this.reader.bytesOf(entry);
    if (!bytes) throw changed();
    const line = JSON.parse(bytes.toString()) as ItemLine | BodyLine;
    if (line.v === 1) return line;
    if (line.v !== 2) throw this.error('is in a newer format. Upgrade');

    if (line.reset) this.bodies.clear();
    const chunks = line.chunks.flatMap((chunk) => {
      if (typeof chunk === 'string') return [Buffer.from(chunk)];
      if (!Array.isArray(chunk)) return [Buffer.from(chunk.base64, 'base64')];
      const [at, first, count] = chunk;
      const earlier = this.bodies.get(at)?.slice(first, first + count);
      if (earlier?.length !== count) throw changed();
      return earlier;
    });
    this.bodies.set(entry.at, chunks);
    return { v: 2, part: line.part, bytes: Buffer.concat(chunks) };
  }

  close(): void {
    this.reader.close();
  }

  private error(cause: string): UserError {
    return new UserError('bad_transcript', `The transcript of ${quoted(this.auditLogPath)} ${cause}.`);
  }
}
