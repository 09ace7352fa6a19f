import { setTimeout as delay } from 'node:timers/promises';
import { readLines, type AuditRecord } from '@llm-proxy/audit';
import { readingLog } from '@llm-proxy/report';
import { toggle } from '../options/kinds.ts';
import { statusOf, type RunState } from '../state/run-store.ts';

const FOLLOW_POLL_MS = 100;

export const FOLLOW = toggle('-f, --follow', 'keep printing until the run ends');

/** A stored run, or a log file that was named by its path. Only a stored run can be followed. */
export type RunOrLog = RunState | { auditLogPath: string };

/** The records of a log. With `follow`, also those that are added until the run ends. */
export async function* recordsOf(
  run: RunOrLog,
  follow?: boolean,
): AsyncGenerator<{ bytes: Buffer; record: AuditRecord }> {
  const path = run.auditLogPath;
  let offset = 0;
  for (;;) {
    // Checked before reading, so that the records of a run that ends meanwhile are not missed.
    const mayGrow = follow && 'host' in run && statusOf(run) === 'running';
    const lines = readLines(path, offset);
    for (;;) {
      const next = readingLog(path, () => lines.next());
      if (next.done) break;
      const { bytes, terminated, record } = next.value;
      // The proxy may still be writing this line. The next round reads it again.
      if (!terminated) continue;
      offset += bytes.length + 1;
      if (record) yield { bytes, record };
    }
    if (!mayGrow) return;
    await delay(FOLLOW_POLL_MS);
  }
}
