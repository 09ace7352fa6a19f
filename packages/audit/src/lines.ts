import { closeSync, openSync, readSync } from 'node:fs';
import type { AuditRecord } from './records.ts';

const NEWLINE = 0x0a;
const READ_BYTES = 64 * 1024;
/** Far above any record. A longer line is reported in pieces, none of which is a record. */
const MAX_LINE_BYTES = 1024 * 1024;

export interface Line {
  /** Without the newline. */
  bytes: Buffer;
  /** False for a last line that has no newline: it is still being written, or a crash cut it. */
  terminated: boolean;
  /** Missing when the line is not a record. */
  record: AuditRecord | undefined;
}

/** Reads a log line by line, in constant memory. */
export function* readLines(path: string, from = 0): Generator<Line> {
  const fd = openSync(path, 'r');
  try {
    let rest: Buffer = Buffer.alloc(0);
    for (let position = from; ;) {
      const block = Buffer.allocUnsafe(rest.length + READ_BYTES);
      const carriedOver = rest.copy(block);
      // A null position lets a pipe be read too.
      const count = readSync(fd, block, carriedOver, READ_BYTES, from === 0 ? null : position);
      if (count === 0) break;
      position += count;
      rest = block.subarray(0, rest.length + count);
      for (let end = rest.indexOf(NEWLINE); end !== -1; end = rest.indexOf(NEWLINE)) {
        yield toLine(rest.subarray(0, end), true);
        rest = rest.subarray(end + 1);
      }
      if (rest.length > MAX_LINE_BYTES) {
        yield { bytes: rest, terminated: true, record: undefined };
        rest = Buffer.alloc(0);
      }
    }
    if (rest.length > 0) yield toLine(rest, false);
  } finally {
    closeSync(fd);
  }
}

function toLine(bytes: Buffer, terminated: boolean): Line {
  try {
    const value = JSON.parse(bytes.toString()) as AuditRecord;
    return { bytes, terminated, record: isRecord(value) ? value : undefined };
  } catch {
    return { bytes, terminated, record: undefined };
  }
}

const isAmount = (value: unknown): boolean => value === null || (typeof value === 'number' && value >= 0);

/** Checks the fields that readers compute with. Unknown types and fields pass, so the format can grow. */
function isRecord(value: AuditRecord): boolean {
  const { v, seq, attempt, time, runId, type } = value;
  if (![v, seq, attempt].every(Number.isInteger) || ![time, runId, type].every((field) => typeof field === 'string'))
    return false;
  switch (value.type) {
    case 'request':
      return (
        (value.model === null || typeof value.model === 'string') &&
        value.dropped.every((name) => typeof name === 'string')
      );
    case 'response': {
      const { inputTokens, cacheReadTokens, cacheWriteTokens, outputTokens } = value.usage;
      return [value.costUsd, inputTokens, cacheReadTokens, cacheWriteTokens, outputTokens].every(isAmount);
    }
    case 'refusal':
      return typeof value.code === 'string' && isAmount(value.count ?? null);
    case 'transcript':
      return [value.at, value.bytes].every((number) => Number.isSafeInteger(number) && number >= 0);
    case 'command':
      return typeof value.program === 'string' && typeof value.folder === 'string';
    case 'egress':
      return isAmount(value.count ?? null);
    case 'workspace': {
      const texts = [...value.commits, ...value.notes, ...value.files.map(({ path }) => path)];
      const counts = [value.fileCount, value.commitCount];
      return texts.every((text) => typeof text === 'string') && counts.every(Number.isInteger);
    }
    default:
      return true;
  }
}
