// The proxy and the processes that control it exchange one line of JSON for each message.
import type { Readable, Writable } from 'node:stream';
import type { ProxyConfig } from '../settings/proxy-config.ts';
import type { RunState } from '../state/run-store.ts';

const NEWLINE = 0x0a;

/** The first line on the proxy's standard input. It holds the key. */
export interface StartRequest {
  config: ProxyConfig;
  /** Whether the run stops when standard input closes, as it does when the parent dies. */
  endsWithParent: boolean;
  debug: boolean;
}

/** The proxy's only line of output: the run's state once it listens, or why it could not start. */
export type StartReply = { state: RunState } | { code: string; message: string };

export function send(stream: Writable, message: unknown): void {
  stream.write(`${JSON.stringify(message)}\n`);
}

/** The next line of JSON, or undefined if the stream ends first. The peers take turns, so nothing follows that line. */
export function receive<T>(stream: Readable): Promise<T | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const finish = (message?: T): void => {
      stream.off('data', take).off('close', closed);
      resolve(message);
    };
    const closed = (): void => finish();
    const take = (chunk: Buffer): void => {
      chunks.push(chunk);
      if (chunk.at(-1) !== NEWLINE) return;
      try {
        finish(JSON.parse(Buffer.concat(chunks).toString()) as T);
      } catch {
        finish();
      }
    };
    if (stream.destroyed) closed();
    else stream.on('data', take).on('close', closed);
  });
}
