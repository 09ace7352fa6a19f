import type { Summary } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { label } from '../settings/run-identity.ts';
import { count, plural } from './format.ts';

/** The few lines that end a run. */
export function summaryLines(summary: Summary): string[] {
  const codes = Object.entries(summary.refusalsByCode).map(([code, times]) => `${code} ${count(times)}`);
  const lines = [`Run ${label(summary)}: ${plural(summary.requests, 'request')}.`];
  if (codes.length > 0) lines.push(`Refused: ${codes.join(', ')}.`);
  if (summary.dropped.length > 0) lines.push(`Dropped: ${summary.dropped.join(', ')}.`);
  if (!summary.sealed)
    lines.push('The log is not sealed: the proxy crashed or could not write. Starting the run again continues it.');
  lines.push(`Log: ${summary.auditLogPath} (head ${summary.head})`);
  return lines.map(printable);
}
