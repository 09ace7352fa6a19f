import { closeSync, existsSync, fstatSync, mkdirSync, openSync, rmdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { label, type RunIdentity } from '@llm-proxy/audit';
import { describeError, errorCode, quoted, tryLock, UserError } from '@llm-proxy/base';

/** Steps that take back what a failed start made, in the order in which it was made. */
export type Undo = (() => void)[];

export function makeFolders(path: string, undo: Undo): void {
  if (existsSync(path)) return;
  makeFolders(dirname(path), undo);
  try {
    mkdirSync(path, 0o700);
    undo.push(() => rmdirSync(path));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

/** Locks the run's folder until this process ends. Of two simultaneous starts, the kernel lets one through. */
export function claimRun(run: RunIdentity, folder: string, undo: Undo): void {
  for (let tries = 1; ; tries++) {
    let fd: number;
    const made: Undo = [];
    try {
      makeFolders(folder, made);
      fd = openSync(folder, 'r');
    } catch (error) {
      undo.push(...made);
      // Another start that failed may be taking its folders back.
      if (errorCode(error) === 'ENOENT' && tries < 3) continue;
      throw new UserError(
        'bad_state',
        `Cannot make ${quoted(folder)}: ${describeError(error)}. Choose another --state-dir (LLM_PROXY_STATE_DIR).`,
      );
    }
    if (!tryLock(fd)) {
      throw new UserError(
        'already_running',
        `Run ${label(run)} is already running. Stop it, or use another --run-id or --attempt.`,
      );
    }
    undo.push(...made);
    if (statSync(folder, { throwIfNoEntry: false })?.ino === fstatSync(fd).ino) return;
    closeSync(fd);
  }
}
