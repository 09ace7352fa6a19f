import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { MAX_HEAD_BYTES } from './protocol.ts';

const HEAD_TIMEOUT_MS = 30_000;
const LINGER_MS = 2000;
const END_OF_HEAD = '\r\n\r\n';
const MAX_HOST_LENGTH = 253;
/** A DNS name with an optional trailing dot, or an IPv6 address in brackets. Then an optional port. */
const AUTHORITY = /^(?:((?:[\w-]+\.)*[\w-]+)\.?|\[([\da-f:.]+)\])(?::(\d{1,5}))?$/i;

/**
 * A refusal or failure that the gateway or the relay answers by itself. Its code goes to both the reply and the log.
 */
export class Denial extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export interface Target {
  /** In lower case, and without brackets or a trailing dot. */
  host: string;
  port: number;
}

/** Reads an HTTP head. Whatever came behind it stays in the stream, in order, for the next reader. */
export function readHead(stream: Duplex): Promise<string> {
  return new Promise((resolve, reject) => {
    let bytes: Buffer = Buffer.alloc(0);
    const finish = (settle: () => void): void => {
      clearTimeout(timer);
      stream.off('readable', onReadable).off('close', onClosed).off('end', onClosed);
      settle();
    };
    const onClosed = (): void => finish(() => reject(stream.errored ?? new Error('the connection closed')));
    const timer = setTimeout(
      () => finish(() => reject(new Denial(408, 'head_timeout', 'No header came within 30 s.'))),
      HEAD_TIMEOUT_MS,
    );
    const onReadable = (): void => {
      for (;;) {
        const chunk = stream.read() as Buffer | null;
        if (!chunk) return;
        bytes = Buffer.concat([bytes, chunk]);
        const headLength = bytes.subarray(0, MAX_HEAD_BYTES).indexOf(END_OF_HEAD);
        if (headLength !== -1) {
          finish(() => resolve(bytes.toString('latin1', 0, headLength)));
          const rest = bytes.subarray(headLength + END_OF_HEAD.length);
          if (rest.length > 0) stream.unshift(rest);
          return;
        }
        if (bytes.length >= MAX_HEAD_BYTES)
          return finish(() => reject(new Denial(431, 'head_too_large', 'The header is over 8,192 bytes.')));
      }
    };
    stream.on('readable', onReadable).on('close', onClosed).on('end', onClosed);
  });
}

export function parseConnect(head: string): Target {
  const [, method, authority = ''] = /^(\S+) (\S+) HTTP\/1\.[01](?:\r\n|$)/.exec(head) ?? [];
  if (method !== undefined && method !== 'CONNECT')
    throw new Denial(405, 'connect_only', 'This proxy takes CONNECT only. Use an https URL.');
  const target = parseAuthority(authority);
  if (!target) throw new Denial(400, 'malformed_connect', 'The first line must be CONNECT HOST:PORT HTTP/1.1.');
  return target;
}

export function parseAuthority(text: string, defaultPort = NaN): Target | undefined {
  const [, name, ipv6, digits] = AUTHORITY.exec(text) ?? [];
  const host = (name ?? ipv6)?.toLowerCase();
  const port = digits === undefined ? defaultPort : Number(digits);
  return host && host.length <= MAX_HOST_LENGTH && port >= 1 && port <= 65535 ? { host, port } : undefined;
}

export const denialBody = ({ message }: Denial): string => `llm-proxy-tunnel: ${message}\n`;

/**
 * Answers and closes. Closing with unread input would send a TCP reset and lose the answer, so input is read a while.
 */
export function deny(stream: Duplex, denial: Denial): void {
  const body = denialBody(denial);
  const head = [
    `HTTP/1.1 ${denial.status} ${STATUS_CODES[denial.status]}`,
    ...(denial.code === 'connect_only' ? ['allow: CONNECT'] : []),
    `x-llm-proxy-error: ${denial.code}`,
    `content-type: text/plain\r\ncontent-length: ${Buffer.byteLength(body)}\r\nconnection: close`,
  ];
  stream.resume().end(`${head.join('\r\n')}\r\n\r\n${body}`);
  const timer = setTimeout(() => stream.destroy(new Error('the peer did not close')), LINGER_MS).unref();
  stream.on('close', () => clearTimeout(timer));
}
