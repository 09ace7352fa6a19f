// The transcript, format 1: JSON Lines beside the log, each of which has its digest in the log's chain.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { sha256 } from './chain.ts';
import type { TranscriptEntry } from './records.ts';

export const TRANSCRIPT_FORMAT = 1;

export interface Item {
  role: 'system' | 'user' | 'assistant' | 'tool';
  /** `tools` lists the names on offer, and `media` describes what is not stored. */
  type: 'text' | 'thinking' | 'tool_call' | 'tool_result' | 'tools' | 'media' | 'other';
  text: string;
  /** The tool's name, and the id that ties a result to its call. */
  name?: string;
  id?: string;
  /** How many characters were left off the end of `text`. */
  cut?: number;
}

export interface TranscriptLine {
  v: number;
  callId: string;
  /** A `request` holds only the items that no earlier line has. */
  part: 'request' | 'reply';
  items: Item[];
}

/** Not `.jsonl`, so that it is never taken for a log. */
export const transcriptPathOf = (auditLogPath: string): string => `${auditLogPath}.transcript`;

export class TranscriptReader {
  private readonly fd: number;

  constructor(auditLogPath: string) {
    this.fd = openSync(transcriptPathOf(auditLogPath), 'r');
  }

  get size(): number {
    return fstatSync(this.fd).size;
  }

  /** The line's bytes, if they are the ones that the record vouches for. */
  bytesOf({ at, bytes, sha256: digest }: TranscriptEntry): Buffer | undefined {
    if (at + bytes > this.size) return undefined;
    const line = Buffer.alloc(bytes);
    readSync(this.fd, line, 0, bytes, at);
    return sha256(line) === digest ? line : undefined;
  }

  close(): void {
    closeSync(this.fd);
  }
}
