import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { describeError, UserError } from './user-error.ts';

const PR_SET_DUMPABLE = 4;
const LOCKS = { shared: 1, exclusive: 2 };
const LOCK_NB = 4;
const WOULD_BLOCK = process.platform === 'linux' ? 11 : 35;

export function loadKoffi(): typeof Koffi {
  try {
    // Seen in Node 20: if the last file that was looked at is a pipe or socket, `require` does not resolve pnpm's links.
    statSync('/');
    return createRequire(import.meta.url)('koffi') as typeof Koffi;
  } catch (error) {
    const cause = describeError(error).split('\n')[0];
    throw new UserError('no_ffi', `Cannot load koffi (${cause}). Reinstall with optional dependencies included.`);
  }
}

/** Keeps the same user's other processes from reading this one's memory and environment, and rules out core dumps. */
export function protectMemory(): void {
  // Without a handler, SIGUSR1 makes Node open a debugger that anyone on the machine can attach to.
  process.on('SIGUSR1', () => {});
  if (process.platform !== 'linux') return;
  const prctl = loadKoffi().load(null).func('int prctl(int, ulong, ulong, ulong, ulong)');
  if (prctl(PR_SET_DUMPABLE, 0, 0, 0, 0) !== 0) {
    throw new UserError('unprotected', 'The kernel refused prctl(PR_SET_DUMPABLE). Allow it in the seccomp profile.');
  }
}

/** A function of libc, by its C declaration. It throws where C would set errno. */
export function libcCall(declaration: string): (...args: unknown[]) => number {
  const koffi = loadKoffi();
  const call = koffi.load(null).func(declaration);
  return (...args) => {
    const result = Number(call(...args));
    if (result < 0) throw new Error(`errno ${koffi.errno()}`);
    return result;
  };
}

/** Takes a lock that the kernel drops when this process ends, however it ends. */
export function tryLock(fd: number, kind: keyof typeof LOCKS = 'exclusive'): boolean {
  const koffi = loadKoffi();
  const flock = koffi.load(null).func('int flock(int, int)');
  if (flock(fd, LOCKS[kind] | LOCK_NB) === 0) return true;
  if (koffi.errno() === WOULD_BLOCK) return false;
  throw new UserError(
    'no_locks',
    'The file system does not support flock. Keep --state-dir and --audit-log on one that does.',
  );
}
