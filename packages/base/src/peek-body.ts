import type { IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';

const POLL_MS = 5;
const MAX_POLLS = 400;

/**
 * The start of a body, without consuming it. Waits about 2 s at most for the body to end or to fill Node's buffer,
 * then reads the buffer once and puts the bytes back.
 */
export async function peekBody(response: IncomingMessage): Promise<string> {
  // Without a handler, an error would end the process. Readers still find it in `response.errored`.
  response.on('error', () => {});
  const isDoneBuffering = (): boolean =>
    response.complete || response.destroyed || response.readableLength >= response.readableHighWaterMark;
  for (let polls = 0; polls < MAX_POLLS && !isDoneBuffering(); polls++) await delay(POLL_MS);
  if (response.errored) throw response.errored;
  if (response.readableLength === 0) return '';
  const bytes = response.read() as Buffer;
  response.unshift(bytes);
  return bytes.toString();
}
