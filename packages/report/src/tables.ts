import { label } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { changeLines } from './change-lines.ts';
import { count, dollars, plural, textTable } from './format.ts';
import type { ModelRow, Report, RunReport } from './report.ts';
import { remarks } from './summary-lines.ts';

const FIGURES = ['Requests', 'Input', 'Cache read', 'Cache write', 'Output', 'Cost'];

const numbersOf = ({ requests, usage }: Omit<ModelRow, 'model'>): (number | null)[] => [
  requests,
  usage.inputTokens,
  usage.cacheReadTokens,
  usage.cacheWriteTokens,
  usage.outputTokens,
];

const figuresOf = (row: Omit<ModelRow, 'model'>): string[] => [...numbersOf(row).map(count), dollars(row.costUsd)];

export const titleOf = ({ runs }: Report): string =>
  runs.length === 1 && runs[0] ? `Run ${label(runs[0])}` : plural(runs.length, 'run');

/** Each is a heading row and then rows, with one column of names and the rest figures. */
export function tablesOf(report: Report): string[][][] {
  const byModel = [
    ['Model', ...FIGURES],
    ...report.models.map((row) => [row.model, ...figuresOf(row)]),
    ['Total', ...figuresOf(report)],
  ];
  const byRun = [['Run', ...FIGURES], ...report.runs.map((run) => [label(run), ...figuresOf(run)])];
  return report.runs.length > 1 ? [byModel, byRun] : [byModel];
}

export function notesOf(report: Report): string[] {
  const doubts = report.runs.flatMap((run) => doubtAbout(run) ?? []);
  const budget = report.runs.length === 1 ? report.runs[0]?.limits.maxCost : undefined;
  const spent =
    typeof budget === 'number' ? [`Spent ${dollars(report.costUsd)} of a budget of ${dollars(budget)}.`] : [];
  const changed = report.runs.flatMap((run) =>
    report.runs.length === 1
      ? changeLines(run.changes, { most: 200 })
      : changeLines(run.changes, { most: 5 }).map((line) => `${label(run)}: ${line}`),
  );
  return [
    ...doubts,
    ...spent,
    ...remarks(report),
    ...changed,
    ...(report.head ? [`Head of the log: ${report.head}`] : []),
  ];
}

export function doubtAbout(run: RunReport): string | undefined {
  if (run.verdict === 'edited')
    return `The log of ${label(run)} was edited, so its figures cannot be trusted. See verify.`;
  return run.verdict === 'unsealed'
    ? `The log of ${label(run)} is not sealed: the run goes on, or crashed.`
    : undefined;
}

export function asText(report: Report): string {
  return [
    printable(titleOf(report)),
    ...tablesOf(report).map((rows) => textTable(rows, 1)),
    notesOf(report).map(printable).join('\n'),
  ]
    .join('\n\n')
    .trimEnd();
}

export function asMarkdown(report: Report): string {
  const escape = (text: string): string =>
    printable(text).replace(/[\\`*[\]<>|&~!#@]|\b_+|_+\b|:(?=\/)|(?<=www)\./g, (marks) =>
      `&#${marks.charCodeAt(0)};`.repeat(marks.length),
    );
  const line = (cells: string[]): string => `| ${cells.map(escape).join(' | ')} |`;
  const table = ([head = [], ...rows]: string[][]): string =>
    [line(head), `| --- |${' ---: |'.repeat(head.length - 1)}`, ...rows.map(line)].join('\n');
  const notes = notesOf(report).map((note) => `- ${escape(note)}`);
  return [`### LLM calls: ${escape(titleOf(report))}`, ...tablesOf(report).map(table), notes.join('\n')]
    .join('\n\n')
    .trimEnd();
}

/** One row for each run and model. What is not known is an empty cell. */
export function asCsv({ runs }: Report): string {
  const cell = (value: string | number | null): string => {
    if (typeof value !== 'string') return value === null ? '' : value.toFixed(12).replace(/\.?0+$/, '');
    // A spreadsheet would run a cell that begins like a formula.
    const text = printable(value).replace(/^\s*[=+\-@]/, "'$&");
    return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const head =
    'runId,attempt,model,requests,inputTokens,cacheReadTokens,cacheWriteTokens,outputTokens,costUsd,unpricedRequests';
  const rows = runs.flatMap((run) =>
    run.models.map((row) => [run.runId, run.attempt, row.model, ...numbersOf(row), row.costUsd, row.unpricedRequests]),
  );
  return [head, ...rows.map((row) => row.map(cell).join(','))].join('\n');
}
