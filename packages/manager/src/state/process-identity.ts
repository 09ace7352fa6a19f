import { readFileSync, readlinkSync } from 'node:fs';

/** A pid alone proves nothing: it is reused, and means another process after a reboot or in another container. */
export interface ProcessIdentity {
  pid: number;
  birth: string;
}

/** The fields of /proc/PID/stat from the third on, or undefined when there is no such live process. */
export function processStat(pid: number | string): string[] | undefined {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The name before them is the process's own choice, and may hold spaces and brackets.
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    // A zombie with threads left has not yet let go of its files and locks.
    return fields[0] === 'Z' && fields[17] === '1' ? undefined : fields;
  } catch {
    return undefined;
  }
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
