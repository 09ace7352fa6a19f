// Starts the watchdog: a shell that waits on a pipe, and runs guard-main.ts if the runner dies without dismissing it.
import { birthOf, installedFile, spawnExactly, type ProcessIdentity } from '@llm-proxy/base';
import type { GitProgram } from '../git/run-git.ts';
import type { Storage } from '../store/manifest.ts';

/** `read` succeeds when the runner sends a line, and fails when the runner's death closes the pipe. */
const RUN_UNLESS_DISMISSED = 'read -r _ || exec "$@"';

/** Passed to guard-main.ts as JSON. */
export interface WatchdogArguments {
  folder: string;
  storage: Storage;
  /** How long the sandbox may outlive its runner. */
  lingersMs: number;
}

export const identifyProcess = (pid: number): ProcessIdentity => ({ pid, birth: birthOf(pid) ?? '' });

export function startWatchdog(
  watchdogArguments: WatchdogArguments,
  program: GitProgram | undefined,
): { process: ProcessIdentity; dismiss: () => void } {
  const command = [process.execPath, installedFile('dist/guard.cjs'), JSON.stringify(watchdogArguments)];
  const shellArguments = ['-c', RUN_UNLESS_DISMISSED, 'llm-proxy-guard', ...command];
  const options = { env: program?.env ?? {}, cwd: '/', detached: true };
  const child = spawnExactly('/bin/sh', shellArguments, ['pipe', 'ignore', 'ignore'], options);
  child.on('error', () => {});
  child.unref();
  return { process: identifyProcess(child.pid ?? 0), dismiss: () => child.stdin?.end('\n') };
}
