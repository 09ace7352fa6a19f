import { hash } from 'node:crypto';
import type { Line } from './lines.ts';
import { FORMAT, type AuditRecord, type RunIdentity } from './records.ts';

/** How every record begins. */
const OPENING = Buffer.from('{"v":');
/** The byte-order marks of UTF-8 and UTF-16 begin with this byte or a higher one. */
const LOWEST_BOM_BYTE = 0xef;

export const sha256 = (data: Buffer | string): string => hash('sha256', data);

/** Follows the hash chain line by line. The writer and the verifier share it, so they cannot disagree. */
export class Chain {
  /** The hash of the last line. */
  head: string | null = null;
  nextSeq = 0;
  run: RunIdentity | undefined;
  /** A torn line is a record that a crash cut short. After such lines, this hashes them and the record before them. */
  torn: string | undefined;
  lines = 0;

  /** Takes the next line, and returns what is wrong with it, if anything. */
  follow({ bytes, record }: Line): string | undefined {
    this.lines++;
    const fault = record ? this.checkRecord(record) : this.checkFragment(bytes);
    const lineHash = sha256(bytes);
    if (record) {
      this.run ??= { runId: record.runId, attempt: record.attempt };
      this.advance(lineHash);
    } else {
      // A torn line may have lost its `prev`, which would leave the record before it free to be edited.
      this.torn = sha256(`${this.torn ?? this.head ?? ''}${lineHash}`);
      this.head = lineHash;
    }
    return fault;
  }

  advance(lineHash: string): void {
    this.head = lineHash;
    this.nextSeq++;
    this.torn = undefined;
  }

  /** A line that is no record passes only if a crash could have left it: it must begin as a record does. */
  private checkFragment(bytes: Buffer): string | undefined {
    const opening = bytes.subarray(0, OPENING.length);
    if (opening.length > 0 && opening.equals(OPENING.subarray(0, opening.length))) return undefined;
    if (this.lines === 1 && bytes[0] !== undefined && bytes[0] >= LOWEST_BOM_BYTE) {
      return 'it starts with a byte-order mark, so an editor saved it; use the original file';
    }
    return 'it is not an audit record';
  }

  private checkRecord(record: AuditRecord): string | undefined {
    if (record.v !== FORMAT) return `it has format ${record.v}, which this release cannot read; upgrade`;
    if (record.prev !== this.head) return 'its prev is not the hash of the line before, so one of the two was changed';
    if (record.seq !== this.nextSeq) return `its seq is ${record.seq}, not ${this.nextSeq}`;
    if (this.run && (record.runId !== this.run.runId || record.attempt !== this.run.attempt))
      return 'it is of another run';
    if (!this.run && record.type !== 'start') return 'the first record is not a start';
    if ((record.type === 'start' ? record.torn : undefined) !== this.torn)
      return 'the lines before it were damaged or changed';
    return undefined;
  }
}
