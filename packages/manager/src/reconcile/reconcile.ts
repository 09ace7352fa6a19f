import { label, type RunIdentity } from '@llm-proxy/audit';
import type { UpstreamGet } from '@llm-proxy/host';
import { readingLog } from '@llm-proxy/report';
import { compareRun } from './compare.ts';
import type { ReconciledRun } from './findings.ts';
import { groupBy } from './group-by.ts';
import { readCallLog } from './logged-calls.ts';
import { readSpendRows, type RowQuery, type SpendRow } from './spend-rows.ts';

/** How far LiteLLM's clock may be from a runner's. */
const CLOCK_SKEW_MS = 3_600_000;

type Log = RunIdentity & { path: string; editedCopies: string[] };

export interface ReconcileRequest {
  logs: Log[];
  /** Logs that `--since` or `--last` left out. One is still checked if its run is, or has a row since then. */
  otherLogs: Log[];
  /** From when to look for runs that have no log. */
  since?: number;
  /** If any, only these runs can be missing. */
  runIds: string[];
  attempt?: number;
}

export interface Progress {
  rows: number;
  runsDone: number;
}

export async function reconcile(
  { logs, otherLogs, since, runIds, attempt }: ReconcileRequest,
  get: UpstreamGet,
  onProgress: (progress: Progress) => void,
): Promise<ReconciledRun[]> {
  const now = Date.now();
  const results: ReconciledRun[] = [];
  let rowsRead = 0;
  const rowsOf = (query: Omit<RowQuery, 'to'>): Promise<SpendRow[]> =>
    readSpendRows(get, { ...query, to: Date.now() + CLOCK_SKEW_MS }, (newRows) => {
      rowsRead += newRows;
      onProgress({ rows: rowsRead, runsDone: results.length });
    });

  const recentRows = since === undefined ? undefined : await rowsOf({ from: Math.max(0, since - CLOCK_SKEW_MS) });
  const rowsByRun = groupBy(recentRows ?? [], ({ endUser }) => endUser);
  const otherLogsByRun = groupBy(otherLogs, label);
  const logsByRun = groupBy(logs, label);
  const isAskedFor = (run: RunIdentity): boolean =>
    runIds.length === 0 || (runIds.includes(run.runId) && (attempt ?? run.attempt) === run.attempt);
  const wasBilledSince = (name: string, rows: SpendRow[]): boolean =>
    rows.some(({ time, isOurs }) => Date.parse(time) >= (since ?? 0) && (isOurs || otherLogsByRun.has(name)));
  const billedRuns = [...rowsByRun].filter(([name, rows]) => wasBilledSince(name, rows) && isAskedFor(runOf(name)));

  for (const name of new Set([...logsByRun.keys(), ...billedRuns.map(([billed]) => billed)])) {
    const older = otherLogsByRun.get(name) ?? [];
    // The times in a log that was rewritten could be anything, so they never narrow the rows that are read.
    const hasAllRows = recentRows !== undefined && older.length === 0;
    const rows = hasAllRows ? (rowsByRun.get(name) ?? []) : await rowsOf({ from: 0, endUser: name });
    // Read after the rows, so that a running run's log has every call that has a row.
    const callLogs = [...older, ...(logsByRun.get(name) ?? [])].map(({ path, editedCopies }) =>
      readingLog(path, () => readCallLog(path, editedCopies)),
    );
    results.push(compareRun(runOf(name), callLogs, rows, now));
  }
  return results;
}

function runOf(name: string): RunIdentity {
  const slash = name.lastIndexOf('/');
  return { runId: name.slice(0, slash), attempt: Number(name.slice(slash + 1)) };
}
