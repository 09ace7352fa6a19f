import { setImmediate as nextTurn } from 'node:timers/promises';

let lastInLine: Promise<void> = Promise.resolve();

/**
 * Resolves in a turn of the event loop in which no other caller resumes. Await it before a step that blocks, such as
 * starting a process, so that a program which starts many runs at once still serves its timers and sockets.
 */
export function ownTurn(): Promise<void> {
  lastInLine = lastInLine.then(() => nextTurn());
  return lastInLine;
}
