import { readFileSync, readlinkSync } from 'node:fs';
import { processStat, START_TIME } from './process-stat.ts';

/** A pid alone proves nothing: it is reused, and means another process after a reboot or in another container. */
export interface ProcessIdentity {
  pid: number;
  birth: string;
}

/** The boot, our PID namespace and the process's start time, as one string. Undefined if the process has ended. */
export function birthOf(pid: number): string | undefined {
  const startTicks = processStat(pid)?.[START_TIME];
  if (startTicks === undefined) return undefined;
  const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
  return `${boot} ${readlinkSync('/proc/self/ns/pid')} ${startTicks}`;
}

export const isAlive = ({ pid, birth }: ProcessIdentity): boolean => birthOf(pid) === birth;

/** Signals a process or, for a negative pid, a group, which may have just ended. */
export function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
