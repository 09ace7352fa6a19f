import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';

const CLOSE_ON_EXEC = 0o2000000;
/** At its start, Node marks the inherited descriptors up to this one close-on-exec. */
const LAST_FD_THAT_NODE_CLOSES = 15;

export type Descriptor = 'pipe' | 'ignore' | number;

/**
 * Starts a process with these descriptors and no others. Node closes the low ones that it inherited,
 * but would pass on a high one such as the shell's `63<key-file`; those become /dev/null.
 */
export function spawnExactly(
  file: string,
  args: string[],
  descriptors: Descriptor[],
  options: SpawnOptions,
): ChildProcess {
  const devNull = openSync('/dev/null', 'r');
  try {
    const stdio = [...descriptors];
    for (const fd of readdirSync('/proc/self/fd').map(Number))
      if (fd > LAST_FD_THAT_NODE_CLOSES && fd >= descriptors.length && wouldLeak(fd)) stdio[fd] = devNull;
    const child = spawn(file, args, { ...options, stdio: Array.from(stdio, (descriptor) => descriptor ?? 'ignore') });
    // A child that ends early is reported by its exit, not by a broken pipe.
    for (const stream of child.stdio) stream?.on('error', () => {});
    return child;
  } finally {
    closeSync(devNull);
  }
}

function wouldLeak(fd: number): boolean {
  try {
    const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1'))?.[1] ?? '0';
    return (parseInt(flags, 8) & CLOSE_ON_EXEC) === 0;
  } catch {
    return false;
  }
}
