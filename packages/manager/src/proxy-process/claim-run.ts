import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { label, type RunIdentity } from '@llm-proxy/audit';
import { describeError, errorCode, quoted, tryLock, UserError } from '@llm-proxy/base';
import { makeFolders, type Rollback } from './rollback.ts';

const MAX_TRIES = 3;

/** Locks the run's folder until this process ends, so that only one of two simultaneous starts succeeds. */
export function claimRun(run: RunIdentity, folder: string, rollback: Rollback): void {
  for (let tries = 1; ; tries++) {
    let fd: number;
    const made: Rollback = [];
    try {
      makeFolders(folder, made);
      fd = openSync(folder, 'r');
    } catch (error) {
      rollback.push(...made);
      // Another start that failed may just have removed the folders that it made.
      if (errorCode(error) === 'ENOENT' && tries < MAX_TRIES) continue;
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
    rollback.push(...made);
    // If the folder was removed or replaced before we locked it, the lock keeps nobody out.
    const isStillInPlace = statSync(folder, { throwIfNoEntry: false })?.ino === fstatSync(fd).ino;
    if (isStillInPlace) return;
    closeSync(fd);
  }
}
