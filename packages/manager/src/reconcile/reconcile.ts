import { label, type RunIdentity } from '@llm-proxy/audit';
import type { UpstreamGet } from '@llm-proxy/host';
import { readingLog } from '@llm-proxy/report';
import { compareRun } from './compare.ts';
import type { RunResult } from './findings.ts';
import { readCallLog, type CallLog } from './logged-calls.ts';
import { readSpendRows, type RowQuery, type SpendRow } from './spend-rows.ts';

/** How far LiteLLM's clock may be from a runner's. */
const CLOCK_SKEW_MS = 3_600_000;

type Log = RunIdentity & { path: string };

export interface ReconcileRequest {
  logs: Log[];
  /** Logs that are at hand but were not chosen. They are not checked, but they account for their calls. */
  otherLogs: Log[];
  /** From when to look for runs that have no log. */
  since?: number;
  /** If any, only these runs can be missing. */
  runIds: string[];
}

export interface Progress {
  rows: number;
  runsDone: number;
}

export async function reconcile(
  { logs, otherLogs, since, runIds }: ReconcileRequest,
  get: UpstreamGet,
  onProgress: (progress: Progress) => void,
): Promise<RunResult[]> {
  const now = Date.now();
  const results: RunResult[] = [];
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

  for (const [name, ofRun] of logsByRun) {
    // All of time is asked for, since the times in a log that was rewritten could be anything.
    const rows = recentRows ? (rowsByRun.get(name) ?? []) : await rowsOf({ from: 0, endUser: name });
    // Read after the rows, so that a running run's log has every call that has a row.
    results.push(compareRun(runOf(name), ofRun.map(read), notIn(otherLogsByRun.get(name), rows), now));
  }

  for (const [name, rows] of rowsByRun) {
    const isAsked = runIds.length === 0 || runIds.includes(runOf(name).runId);
    if (!isAsked || logsByRun.has(name) || !rows.some(({ isOurs }) => isOurs)) continue;
    const unlogged = notIn(otherLogsByRun.get(name), rows).filter(({ time }) => Date.parse(time) >= (since ?? 0));
    if (unlogged.length > 0) results.push(compareRun(runOf(name), [], unlogged, now));
  }
  return results;
}

const read = ({ path }: Log): CallLog => readingLog(path, () => readCallLog(path));

function notIn(logs: Log[] = [], rows: SpendRow[]): SpendRow[] {
  const callLogs = logs.map(read);
  return rows.filter(({ callId }) => !callLogs.some(({ calls }) => calls.has(callId)));
}

function runOf(name: string): RunIdentity {
  const slash = name.lastIndexOf('/');
  return { runId: name.slice(0, slash), attempt: Number(name.slice(slash + 1)) };
}

function groupBy<T>(values: T[], keyOf: (value: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const value of values) {
    const group = groups.get(keyOf(value)) ?? [];
    group.push(value);
    groups.set(keyOf(value), group);
  }
  return groups;
}
