// Starts templates/keeper.sh, and tells it when the sandbox starts and ends.
import { readFileSync } from 'node:fs';
import { fillTemplate, isWithinAny, shellWord, spawnExactly, STANDARD_PATH, UserError } from '@llm-proxy/base';
import type { RunningSandbox } from '../plan/sandbox.ts';

/** The uid and gid of a container that root starts. It is outside the ranges of accounts and of subordinate ids. */
export const LENT_ID = 65_432;

export interface Keeper {
  /** Returns the sandbox's exit code, once the keeper has cleaned up behind it. */
  watch: (sandbox: Pick<RunningSandbox, 'process' | 'ended'>) => Promise<number>;
}

export interface KeeperTasks {
  /** A command that removes the sandbox. */
  cleanUp: string[];
  /** Whether the runner cleans up by itself, as long as it lives. */
  onlyIfRunnerDies?: boolean;
  env: NodeJS.ProcessEnv;
  /** Folders in which root's files are given to LENT_ID, with chown, while the sandbox runs. */
  lend?: string[];
  /** The folder that holds our id-mapped mounts, which are removed at the end. */
  unmount?: string;
}

/** Starts a process that outlives us, to end a sandbox that would not die with us. */
export async function startKeeper({
  cleanUp,
  onlyIfRunnerDies,
  env,
  lend = [],
  unmount = '',
}: KeeperTasks): Promise<Keeper> {
  const script = fillTemplate('keeper.sh', {
    LENT_ID,
    STANDARD_PATH: STANDARD_PATH.join(':'),
    MOUNTS: shellWord(unmount),
    PRUNES: pruneWords(lend),
  });
  const args = ['-c', script, 'llm-proxy-keeper', ...lend, '--', ...cleanUp];
  const child = spawnExactly('/bin/sh', args, ['pipe', 'pipe', 'pipe'], { env, cwd: '/', detached: true });
  let complaint = '';
  child.stderr?.on('data', (chunk: Buffer) => {
    complaint ||= chunk.toString().split('\n')[0] ?? '';
  });
  const closed = new Promise<false>((resolve) =>
    child.on('close', () => resolve(false)).on('error', () => resolve(false)),
  );
  const saidReady = new Promise((resolve) => child.stdout?.on('data', resolve));
  const ready = await Promise.race([saidReady, closed]);
  if (!ready)
    throw new UserError(
      'sandbox_failed',
      `Cannot hand the writable folders to the container's user (${complaint}). Run as their owner instead of root.`,
    );
  return {
    watch: ({ process, ended }) => {
      child.stdin?.write(`${process.pid ?? ''}\n`);
      return ended.finally(() => {
        child.stdin?.end(onlyIfRunnerDies ? 'clean\n' : 'ended\n');
        return closed;
      });
    },
  };
}

/** Words for `find` that keep it out of what is mounted below these folders. `find -xdev` would enter a bind mount. */
function pruneWords(folders: string[]): string {
  if (folders.length === 0) return '';
  const below = hostMountPoints().filter((path) => isWithinAny(path, folders) && !folders.includes(path));
  return below.map((path) => `-path ${shellWord(escapeGlob(path))} -prune -o`).join(' ');
}

const escapeGlob = (path: string): string => path.replace(/[\\*?[]/g, '\\$&');

function hostMountPoints(): string[] {
  const lines = readFileSync('/proc/self/mountinfo', 'utf8').split('\n');
  return lines.map((line) => {
    // The fifth field is the mount point. Spaces and the like are written in octal, as in \040.
    const escaped = line.split(' ')[4] ?? '';
    return escaped.replace(/\\(\d{3})/g, (_escape, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  });
}
