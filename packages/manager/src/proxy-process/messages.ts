import type { Readable, Writable } from 'node:stream';
import type { ProxyConfig } from '../settings/proxy-config.ts';
import type { RunState } from '../state/run-store.ts';

/** The first line on the host's standard input. */
export interface Greeting {
  config: ProxyConfig;
  /** Whether the end of that input, which is the end of the parent, ends the run. */
  endsWithParent: boolean;
  debug: boolean;
}

/** The host's one line of output. */
export type Readiness = { state: RunState } | { code: string; message: string };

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
      if (chunk.at(-1) !== 0x0a) return;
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
