// Finds and ends a sandbox's processes. There is no PID namespace or cgroup to hold them, so each carries a mark: a
// random number as its limit on file locks. Linux has ignored that limit since 2.4, every child inherits it, and the
// policy forbids changing it.
import { readdirSync, readFileSync } from 'node:fs';
import { processStat, signalQuietly } from '@llm-proxy/base';
import { syscall, words64 } from './kernel.ts';
import { RLIMIT_LOCKS } from './policy.ts';

export function takeMark(mark: number): void {
  syscall('prlimit64', 0, RLIMIT_LOCKS, words64(mark, mark), 0);
}

/** `pid` may be a thread's. */
export function hasMark(pid: number, mark: number): boolean {
  const limits = words64(0, 0);
  try {
    syscall('prlimit64', pid, RLIMIT_LOCKS, 0, limits);
  } catch {
    // It is gone, or is another user's.
    return false;
  }
  return limits.readBigUInt64LE(8) === BigInt(mark);
}

export const allPids = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

/** Returns when none is left. */
export function endProcesses(mark: number): void {
  let mayHaveMore = true;
  while (mayHaveMore) mayHaveMore = killOnce(mark);
}

function killOnce(mark: number): boolean {
  let foundAny = false;
  const kill = (pid: number): void => {
    if (!hasMark(pid, mark) || !processStat(pid)) return;
    signalQuietly(pid, 'SIGKILL');
    foundAny = true;
  };
  let checkedUpTo = newestPid();
  allPids().forEach(kill);
  // A process that keeps forking and exiting is in no listing for long, so the pids given out since are tried too.
  for (let newest = newestPid(); newest !== checkedUpTo; newest = newestPid()) {
    const hasWrapped = newest < checkedUpTo;
    if (hasWrapped || foundAny) return true;
    while (checkedUpTo < newest) kill(++checkedUpTo);
  }
  return foundAny;
}

const newestPid = (): number => parseInt(readFileSync('/proc/loadavg', 'latin1').split(' ')[4] ?? '') || 0;
