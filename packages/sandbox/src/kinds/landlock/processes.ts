// Finds and ends a sandbox's processes. There is no PID namespace or cgroup to hold them, so each carries a mark: a
// random number as its limit on file locks. Linux has ignored that limit since 2.4, every child inherits it, and the
// policy forbids changing it.
import { readFileSync } from 'node:fs';
import { allPids, processStat, signalQuietly } from '@llm-proxy/base';
import { syscall, words64 } from './kernel.ts';
import { RLIMIT_LOCKS } from './policy.ts';

const LONGEST_WAIT_MS = 30_000;
const PAUSE_MS = 2;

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

/** Returns when none is left. A killed process that is stuck in the kernel can start nothing, so the wait has an end. */
export function endProcesses(mark: number): void {
  const killed = new Set<number>();
  const deadline = Date.now() + LONGEST_WAIT_MS;
  for (let before = 0; killOnce(mark, killed); before = killed.size) {
    if (killed.size > before) continue;
    if (Date.now() > deadline) return;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
  }
}

/** Returns whether there may be more. */
function killOnce(mark: number, killed: Set<number>): boolean {
  let foundAny = false;
  const kill = (pid: number): void => {
    if (!hasMark(pid, mark) || !processStat(pid)) return;
    signalQuietly(pid, 'SIGKILL');
    killed.add(pid);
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
