import { closeSync, openSync, readSync } from 'node:fs';
import { describeError, errorCode, UserError } from './user-error.ts';

const READ_RETRY_MS = 10;
const MAX_QUOTED_LENGTH = 200;

export type Environment = Readonly<Record<string, string | undefined>>;

/** Decodes a file as editors and PowerShell save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0);
  let text: string;
  if (littleEndian || bigEndian) {
    const evenLength = bytes.length - (bytes.length % 2);
    const codeUnits = Buffer.from(bytes.subarray(0, evenLength));
    if (bigEndian) codeUnits.swap16();
    text = codeUnits.toString('utf16le');
  } else {
    text = bytes.toString();
  }
  return text.replace(/^\uFEFF+/, '');
}

/** Reads a small text file, or standard input for `-`. The limit keeps a wrong path such as /dev/zero from hanging. */
export function readTextFile(path: string, what: string, maxBytes: number): string {
  const buffer = Buffer.alloc(maxBytes + 1);
  let size = 0;
  let fd = 0;
  try {
    if (path !== '-') fd = openSync(path, 'r');
    while (size <= maxBytes) {
      const count = readWhenReady(fd, buffer, size);
      if (count === 0) break;
      size += count;
    }
  } catch (error) {
    throw new UserError('unreadable', `Cannot read ${what} ${quoted(path)}: ${describeError(error)}. Check the path.`);
  } finally {
    if (fd !== 0) closeSync(fd);
  }
  if (size > maxBytes) {
    throw new UserError(
      'unreadable',
      `Cannot read ${what} ${quoted(path)}: it is over ${maxBytes} bytes. Check the path.`,
    );
  }
  return decodeText(buffer.subarray(0, size));
}

function readWhenReady(fd: number, buffer: Buffer, offset: number): number {
  for (;;) {
    try {
      return readSync(fd, buffer, offset, buffer.length - offset, null);
    } catch (error) {
      // An inherited standard input may be non-blocking.
      if (errorCode(error) !== 'EAGAIN') throw error;
      sleepSync(READ_RETRY_MS);
    }
  }
}

function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** A variable's value without stray white space. An empty one counts as unset, which is how CI systems leave them. */
export function setting(env: Environment, name: string): string | undefined {
  return env[name]?.trim() || undefined;
}

/** Escapes whatever could move a terminal's cursor, end a log line or reorder text. */
export function printable(text: string): string {
  return text.replace(
    // eslint-disable-next-line no-control-regex
    /[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Somebody else's text, made fit to stand in one of our messages. */
export function quoted(text: string): string {
  const shortened = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text;
  return `"${printable(shortened)}"`;
}

export const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
