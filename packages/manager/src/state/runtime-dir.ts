import { existsSync, lstatSync, mkdirSync, mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, removeStaleSocket, UserError } from '@llm-proxy/base';
import { removeTree } from '@llm-proxy/workspace';
import type { RunState } from './run-store.ts';

/**
 * One folder for all of a user's sockets, whatever TMPDIR and the state folder are:
 * its path is short enough for a socket, and a sandbox given /tmp has one folder to hide.
 */
export const RUNTIME_ROOT = `/tmp/llm-proxy-manager-${process.getuid?.()}`;

export const runtimeFiles = (
  dir: string,
): Record<'socket' | 'egress' | 'egressCa' | 'egressStore' | 'control' | 'demo' | 'empty', string> => ({
  socket: join(dir, 'sock/llm.sock'),
  egress: join(dir, 'sock/egress.sock'),
  egressCa: join(dir, 'sock/egress-ca.pem'),
  egressStore: join(dir, 'sock/egress-ca.p12'),
  control: join(dir, 'control.sock'),
  demo: join(dir, 'demo.sock'),
  empty: join(dir, 'empty'),
});

export const serviceSocket = (dir: string, port: number): string => join(dir, `sock/forward-${port}.sock`);

export function makeRuntimeDir(): string {
  try {
    mkdirSync(RUNTIME_ROOT, { recursive: true, mode: 0o700 });
    const root = lstatSync(RUNTIME_ROOT);
    if (!root.isDirectory() || root.uid !== process.getuid?.() || (root.mode & 0o077) !== 0) {
      throw new Error('it is not a private folder of this user');
    }
    return mkdtempSync(`${RUNTIME_ROOT}/`);
  } catch (error) {
    throw new UserError(
      'no_runtime_dir',
      `Cannot use ${RUNTIME_ROOT}: ${describeError(error)}. Remove it, and check that /tmp is writable.`,
    );
  }
}

/** Removes what a dead proxy left, and says whether there was anything. */
export async function removeLeftovers({ runtimeDir, socketPath }: RunState): Promise<boolean> {
  // The path comes from a file, so it is checked before anything is removed.
  const isOneOfOurs = dirname(runtimeDir) === RUNTIME_ROOT && /\/\w{6}$/.test(runtimeDir);
  if (!isOneOfOurs || !existsSync(runtimeDir)) return false;
  await removeStaleSocket(socketPath);
  // A sandbox may have left anything in the folder for its published ports.
  removeTree(runtimeDir);
  return true;
}
