import { readFileSync } from 'node:fs';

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

/** Whether a signal probably came from the keyboard, in which case all of our process group has had it. */
export function wasTyped(signal: NodeJS.Signals): boolean {
  const stat = signal === 'SIGINT' || signal === 'SIGQUIT' ? processStat('self') : undefined;
  return stat !== undefined && stat[2] === stat[5];
}
