// The transcript: JSON Lines beside the log, each of which has its digest in the log's chain.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { sha256 } from './chain.ts';
import type { TranscriptEntry } from './records.ts';

export const TRANSCRIPT_FORMAT = 2;

/** One thing that was said or done. */
export interface Item {
  role: 'system' | 'user' | 'assistant' | 'tool';
  /** `tools` lists the names on offer, and `media` gives a type, a size and a digest. */
  type: 'text' | 'thinking' | 'tool_call' | 'tool_result' | 'tools' | 'media' | 'other';
  text: string;
  /** The tool's name, and the id that ties a result to its call. */
  name?: string;
  id?: string;
  /** A tool or a reply that reports a failure. */
  failed?: true;
  /** How many characters format 1 left off the end of `text`. */
  cut?: number;
}

export type CallPart = 'request' | 'reply';

/** A stored line of format 1. `transcript --json` prints this shape for every format. */
export interface ItemLine {
  v: 1;
  callId: string;
  /** A `request` holds only the items that are new in it. */
  part: CallPart;
  items: Item[];
}

/** Chunks that an earlier line's body has too: that line's offset in the file, the first chunk's index, and how many. */
export type ChunkRange = [at: number, first: number, count: number];

/** A stored line of format 2: the bytes of one request or reply, as chunks to be joined. */
export interface BodyLine {
  v: 2;
  callId: string;
  part: CallPart;
  /** Neither this line nor a later one refers to a line before this one, so a reader can forget those. */
  reset?: true;
  /** A new chunk is text, or base64 where it is not UTF-8. */
  chunks: (string | { base64: string } | ChunkRange)[];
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
