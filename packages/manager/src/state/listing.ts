import { summarise, type Summary } from '@llm-proxy/audit';
import type { RunListing } from '../options/library-types.ts';
import { statusOf, type RunState } from './run-store.ts';

/** The runs that `--since` and `--last` select, oldest first. With neither, the order stays. */
export function recentOf<T>(
  runs: T[],
  { last, since }: { last?: number; since?: number },
  startOf: (run: T) => string,
): T[] {
  if (last === undefined && since === undefined) return runs;
  const timed = runs.map((run) => ({ run, start: Date.parse(startOf(run)) }));
  const kept = timed.filter(({ start }) => since === undefined || start >= since).sort((a, b) => a.start - b.start);
  return kept.slice(-(last ?? kept.length)).map(({ run }) => run);
}

function summaryIfAny(path: string): Summary | undefined {
  try {
    return summarise(path);
  } catch {
    // A run is listed even if its log is gone.
    return undefined;
  }
}

export function listingOf(state: RunState): RunListing {
  const { runId, attempt, startedAt, auditLogPath } = state;
  const status = statusOf(state);
  const live =
    status === 'running' ? { pid: state.host.pid, socketPath: state.socketPath } : { pid: null, socketPath: null };
  const { command, costUsd = null } = summaryIfAny(auditLogPath) ?? {};
  const { program = null, folder = null, exitCode = null } = command ?? {};
  return { runId, attempt, status, ...live, startedAt, auditLogPath, program, folder, exitCode, costUsd };
}
