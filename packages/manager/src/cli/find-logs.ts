// Logs as they come out of a CI system: in folders, among other files, and often more than once.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  firstRecordOf,
  label,
  readLines,
  transcriptPathOf,
  verify,
  type Line,
  type RunIdentity,
} from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import { readingLog, type Skipped } from '@llm-proxy/report';

export interface FoundLog extends RunIdentity {
  path: string;
  startedAt: string;
  /** Other copies of this log that fail `verify`. */
  editedCopies: string[];
}

export interface FoundLogs {
  logs: FoundLog[];
  skipped: Skipped[];
  /** Pairs that begin as one log and then differ, so one of the two was edited. Both are in `logs`. */
  conflicts: [string, string][];
}

/** The file itself, or the .jsonl files in a folder and below it. */
export function filesAt(path: string): string[] {
  return readingLog(path, () => {
    if (!statSync(path).isDirectory()) return [path];
    const entries = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.jsonl'));
    const paths = entries.sort().map((name) => join(path, name));
    return paths.filter((entry) => !statSync(entry, { throwIfNoEntry: false })?.isDirectory());
  });
}

/** Each log once. Of two copies the longer is kept, since the other was taken while the run went on. */
export function distinctLogs(paths: string[]): FoundLogs {
  const found: FoundLogs = { logs: [], skipped: [], conflicts: [] };
  const byStart = new Map<string, FoundLog[]>();
  for (const path of paths) {
    let log: FoundLog;
    try {
      log = identify(path);
    } catch (error) {
      found.skipped.push({ path, reason: describeError(error) });
      continue;
    }
    const start = `${label(log)} ${log.startedAt}`;
    const sameStart = byStart.get(start) ?? [];
    byStart.set(start, sameStart);
    const copy = sameStart.find((other) => oneIsPrefixOfOther(path, other.path));
    if (copy) {
      keepBetterCopy(copy, path);
      continue;
    }
    if (sameStart[0]) found.conflicts.push([sameStart[0].path, path]);
    sameStart.push(log);
    found.logs.push(log);
  }
  return found;
}

function identify(path: string): FoundLog {
  const stats = statSync(path);
  // A log is read more than once, which a pipe cannot be.
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size === 0) throw new Error('it is empty');
  const { runId, attempt, time } = firstRecordOf(path);
  return { path, runId, attempt, startedAt: time, editedCopies: [] };
}

function oneIsPrefixOfOther(first: string, second: string): boolean {
  const others = readLines(second);
  try {
    for (const line of readLines(first)) {
      const other = others.next();
      if (other.done) return true;
      if (!isSameLine(line, other.value)) return false;
    }
    return true;
  } finally {
    others.return(undefined);
  }
}

/** An upload may have converted the line ends, or caught the last line half written. */
function isSameLine(first: Line, second: Line): boolean {
  const firstText = first.bytes.toString('latin1').trimEnd();
  const secondText = second.bytes.toString('latin1').trimEnd();
  if (firstText === secondText) return true;
  if (!first.terminated && secondText.startsWith(firstText)) return true;
  return !second.terminated && firstText.startsWith(secondText);
}

function keepBetterCopy(log: FoundLog, path: string): void {
  const [better, worse] = [describeCopy(log.path), describeCopy(path)].sort(
    (a, b) => b.records - a.records || b.soundness - a.soundness || b.hasTranscript - a.hasTranscript,
  );
  if (better) log.path = better.path;
  if (worse?.soundness === SOUNDNESS.edited) log.editedCopies.push(worse.path);
}

const SOUNDNESS = { edited: 0, unsealed: 1, sealed: 2 };

function describeCopy(path: string): { path: string; records: number; soundness: number; hasTranscript: number } {
  let records = 0;
  for (const { record } of readLines(path)) if (record) records++;
  const soundness = SOUNDNESS[verify(path).state];
  return { path, records, soundness, hasTranscript: Number(existsSync(transcriptPathOf(path))) };
}
