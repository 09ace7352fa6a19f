import type { IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';

const LOOK_AGAIN_MS = 5;
const MOST_LOOKS = 400;

/** The start of a body, as much as Node holds unasked and as comes within about 2 s. All of it is left to be read. */
export async function peekBody(response: IncomingMessage): Promise<string> {
  // Whoever reads the body sees a failure through `errored`.
  response.on('error', () => {});
  const isAllHeld = (): boolean =>
    response.complete || response.destroyed || response.readableLength >= response.readableHighWaterMark;
  for (let looks = 0; looks < MOST_LOOKS && !isAllHeld(); looks++) await delay(LOOK_AGAIN_MS);
  if (response.errored) throw response.errored;
  if (response.readableLength === 0) return '';
  const bytes = response.read() as Buffer;
  response.unshift(bytes);
  return bytes.toString();
}
