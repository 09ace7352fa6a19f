import { readFileSync } from 'node:fs';
import { fillTemplate, isWithinAny, shellWord, spawnExactly, STANDARD_PATH, UserError } from '@llm-proxy/base';
import type { RunningSandbox } from '../plan/sandbox.ts';

/** The uid and gid of a container that root starts. It is outside the ranges of accounts and of subordinate ids. */
export const LENT_ID = 65_432;

export interface Keeper {
  /** The sandbox's exit code, once the keeper has cleaned up behind it. */
  watch: (sandbox: Pick<RunningSandbox, 'process' | 'ended'>) => Promise<number>;
}

export interface Duties {
  /** A command that removes the sandbox. */
  cleanUp: string[];
  env: NodeJS.ProcessEnv;
  /** Folders whose files of root's belong to LENT_ID while the sandbox runs. */
  lend?: string[];
  /** A folder of our own mounts, to take away at the end. */
  unmount?: string;
}

/** Starts a process that outlives us, to end a sandbox that would not die with us. */
export async function startKeeper({ cleanUp, env, lend = [], unmount = '' }: Duties): Promise<Keeper> {
  const args = [
    '-c',
    fillTemplate('keeper.sh', {
      LENT_ID,
      STANDARD_PATH: STANDARD_PATH.join(':'),
      MOUNTS: shellWord(unmount),
      PRUNES: prunes(lend),
    }),
    'llm-proxy-keeper',
    ...lend,
    '--',
    ...cleanUp,
  ];
  const child = spawnExactly('/bin/sh', args, ['pipe', 'pipe', 'pipe'], { env, cwd: '/', detached: true });
  let complaint = '';
  child.stderr?.on('data', (chunk: Buffer) => (complaint ||= chunk.toString().split('\n')[0] ?? ''));
  const closed = new Promise<false>((resolve) =>
    child.on('close', () => resolve(false)).on('error', () => resolve(false)),
  );
  const ready = await Promise.race([new Promise((resolve) => child.stdout?.on('data', resolve)), closed]);
  if (!ready)
    throw new UserError(
      'sandbox_failed',
      `Cannot hand the writable folders to the container's user (${complaint}). Run as their owner instead of root.`,
    );
  return {
    watch: ({ process, ended }) => {
      child.stdin?.write(`${process.pid ?? ''}\n`);
      return ended.finally(() => {
        child.stdin?.end('ended\n');
        return closed;
      });
    },
  };
}

/** Words for `find` that keep it out of what is mounted in these folders. Its -xdev misses a bind mount. */
function prunes(folders: string[]): string {
  const mounts = folders.length === 0 ? [] : readFileSync('/proc/self/mountinfo', 'utf8').split('\n');
  return mounts
    .map((line) =>
      (line.split(' ')[4] ?? '').replace(/\\(\d{3})/g, (_escape, code: string) =>
        String.fromCharCode(parseInt(code, 8)),
      ),
    )
    .filter((path) => isWithinAny(path, folders) && !folders.includes(path))
    .map((path) => `-path ${shellWord(path.replace(/[\\*?[]/g, '\\$&'))} -prune -o`)
    .join(' ');
}
