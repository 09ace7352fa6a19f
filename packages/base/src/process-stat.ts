import { readdirSync, readFileSync } from 'node:fs';

// Indexes into the result of `processStat`. Each is the field's number in proc(5), less 3.
const STATE = 0;
export const PROCESS_GROUP = 2;
const TERMINAL_FOREGROUND_GROUP = 5;
const THREAD_COUNT = 17;
export const START_TIME = 19;

export const allPids = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

/** The fields of /proc/PID/stat from the third on, or undefined when there is no such live process. */
export function processStat(pid: number | string): string[] | undefined {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The second field is a name that the process chooses, and may hold spaces and brackets.
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    // A zombie with threads left has not yet let go of its files and locks.
    return fields[STATE] === 'Z' && fields[THREAD_COUNT] === '1' ? undefined : fields;
  } catch {
    return undefined;
  }
}

/** Whether a signal probably came from the keyboard, in which case all of our process group has had it. */
export function cameFromKeyboard(signal: NodeJS.Signals): boolean {
  const stat = signal === 'SIGINT' || signal === 'SIGQUIT' ? processStat('self') : undefined;
  return stat !== undefined && stat[PROCESS_GROUP] === stat[TERMINAL_FOREGROUND_GROUP];
}
