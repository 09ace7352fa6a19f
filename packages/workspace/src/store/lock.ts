import { closeSync, openSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { tryLock } from '@llm-proxy/base';

const POLL_MS = 50;

/** Those who act on one stored workspace take turns: the watchdog that outlives a runner, `apply`, `undo` and `discard`. */
export async function holding<T>(folder: string, step: () => Promise<T>): Promise<T> {
  const fd = openSync(folder, 'r');
  try {
    while (!tryLock(fd)) await delay(POLL_MS);
    return await step();
  } finally {
    closeSync(fd);
  }
}
