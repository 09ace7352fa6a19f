import { readFileSync, readlinkSync } from 'node:fs';
import { processStat } from './process-stat.ts';

/** A pid alone proves nothing: it is reused, and means another process after a reboot or in another container. */
export interface ProcessIdentity {
  pid: number;
  birth: string;
}

export function birthOf(pid: number): string | undefined {
  const startTicks = processStat(pid)?.[19];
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
