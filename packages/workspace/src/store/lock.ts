import { closeSync, openSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { tryLock } from '@llm-proxy/base';

const POLL_MS = 50;

/**
 * Runs `step` with the folder locked, so that the watchdog, `apply`,
 * `undo` and `discard` take turns on a workspace.
 */
export async function withLock<T>(folder: string, step: () => Promise<T>): Promise<T> {
  const fd = openSync(folder, 'r');
  try {
    while (!tryLock(fd)) await delay(POLL_MS);
    return await step();
  } finally {
    closeSync(fd);
  }
}
