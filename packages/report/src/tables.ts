// A report as terminal text, Markdown and CSV.
import { label } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { changeLines } from './change-lines.ts';
import { count, dollars, plural, textTable } from './format.ts';
import type { Figures, ModelRow, Report, RunReport, Skipped } from './report.ts';
import { faultLines, remarks } from './summary-lines.ts';
import { stepsOf } from './transcript/turns.ts';
import { displayText } from './transcript/words.ts';

export const GROUPINGS = ['model', 'tag'] as const;
export type Grouping = (typeof GROUPINGS)[number];

const MAX_LISTED_CALLS = 200;
const MAX_INPUT_LENGTH = 200;
const FIGURES = ['Requests', 'Input', 'Cache read', 'Cache write', 'Output', 'Cost'];

const numbersOf = ({ requests, usage }: Figures): (number | null)[] => [
  requests,
  usage.inputTokens,
  usage.cacheReadTokens,
  usage.cacheWriteTokens,
  usage.outputTokens,
];

const figuresOf = (row: Figures): string[] => [...numbersOf(row).map(count), dollars(row.costUsd)];

export const titleOf = ({ runs }: Report): string =>
  runs.length === 1 && runs[0] ? `Run ${label(runs[0])}` : plural(runs.length, 'run');

/** A table is a heading row and then rows, with one column of names and the rest figures. */
export function groupTable(report: Report, by: Grouping): string[][] {
  const rows =
    by === 'tag'
      ? report.byTag.map((row) => [row.tag, ...figuresOf(row)])
      : report.models.map((row) => [row.model, ...figuresOf(row)]);
  return [[by === 'tag' ? 'Tag' : 'Model', ...FIGURES], ...rows, ['Total', ...figuresOf(report)]];
}

function tablesOf(report: Report, by: Grouping): string[][][] {
  const byRun = [
    ['Run', ...FIGURES],
    ...report.runs.map((run) => [label(run), ...figuresOf(run)]),
    ['Total', ...figuresOf(report)],
  ];
  return report.runs.length > 1 ? [groupTable(report, by), byRun] : [groupTable(report, by)];
}

export function notesOf(report: Report, { withChanges } = { withChanges: true }): string[] {
  const isSingle = report.runs.length === 1;
  const ofEachRun = (linesOf: (run: RunReport) => string[]): string[] =>
    report.runs.flatMap((run) => linesOf(run).map((line) => (isSingle ? line : `${label(run)}: ${line}`)));
  const doubts = report.runs.flatMap((run) => doubtAbout(run) ?? []);
  const budget = isSingle ? report.runs[0]?.limits.maxCost : undefined;
  const spent =
    typeof budget === 'number' ? [`Spent ${dollars(report.costUsd)} of a budget of ${dollars(budget)}.`] : [];
  return [
    ...doubts,
    ...report.skipped.map(skippedLine),
    ...ofEachRun(faultLines),
    ...spent,
    ...report.models.flatMap(whoAnswered),
    ...remarks(report),
    ...(withChanges ? ofEachRun((run) => changeLines(run.changes, { most: isSingle ? 200 : 5 })) : []),
    ...(report.head ? [`Head of the log: ${report.head}`] : []),
  ];
}

/** Says nothing when the model that was asked for answered every call. */
function whoAnswered({ model, answeredBy = {} }: ModelRow): string[] {
  const answerers = Object.entries(answeredBy);
  if (answerers.every(([name]) => name === model || name.endsWith(`/${model}`))) return [];
  return [`${model} was answered by ${answerers.map(([name, times]) => `${name} (${count(times)})`).join(', ')}.`];
}

export const skippedLine = ({ path, reason }: Skipped): string => `Skipped ${path}: ${reason}.`;

export function doubtAbout(run: RunReport): string | undefined {
  if (run.verdict === 'edited')
    return `The log of ${label(run)} was edited, so its figures cannot be trusted. See verify.`;
  return run.verdict === 'unsealed'
    ? `The log of ${label(run)} is not sealed: the run goes on, or crashed.`
    : undefined;
}

export function asText(report: Report, by: Grouping = 'model'): string {
  return [
    printable(titleOf(report)),
    ...tablesOf(report, by).map((rows) => textTable(rows, 1)),
    notesOf(report).map(printable).join('\n'),
  ]
    .join('\n\n')
    .trimEnd();
}

export function asMarkdown(report: Report, by: Grouping = 'model'): string {
  // The agent chose some of the text, so none of it may become markup, a link or a mention.
  const escape = (text: string): string =>
    printable(text).replace(/[\\`*[\]<>|&~!#@]|\$(?!\d)|\b_+|_+\b|:(?=\/)|(?<=www)\./g, (marks) =>
      `&#${marks.charCodeAt(0)};`.repeat(marks.length),
    );
  const line = (cells: string[]): string => `| ${cells.map(escape).join(' | ')} |`;
  const table = ([head = [], ...rows]: string[][]): string =>
    [line(head), `| --- |${' ---: |'.repeat(head.length - 1)}`, ...rows.map(line)].join('\n');
  const notes = notesOf(report).map((note) => `- ${escape(note)}`);
  const calls =
    report.runs.length === 1 && report.runs[0]?.transcriptPath ? toolCallsOf(report.runs[0].auditLogPath) : [];
  const toolCalls = calls.length > 0 ? ['#### Tool calls', calls.map((call) => `- ${escape(call)}`).join('\n')] : [];
  return [
    `### LLM calls: ${escape(titleOf(report))}`,
    ...tablesOf(report, by).map(table),
    notes.join('\n'),
    ...toolCalls,
  ]
    .join('\n\n')
    .trimEnd();
}

function toolCallsOf(auditLogPath: string): string[] {
  const lines: string[] = [];
  let more = 0;
  for (const step of stepsOf(auditLogPath)) {
    if (typeof step === 'string') return [...lines, 'The transcript cannot be read from here on. See verify.'];
    // Only replies count. A tool call in a request is merely the agent's claim of what the model said.
    for (const item of step.line?.part === 'reply' ? step.line.items : []) {
      if (item.type !== 'tool_call') continue;
      if (lines.length >= MAX_LISTED_CALLS) {
        more++;
        continue;
      }
      const input = displayText(item).slice(0, MAX_INPUT_LENGTH).replace(/\s+/g, ' ');
      lines.push(`Turn ${step.turn.number}, ${item.name}: ${input}`);
    }
  }
  return more > 0 ? [...lines, `and ${count(more)} more`] : lines;
}

/** One row for each run and model, or for each tag. What is not known is an empty cell. */
export function asCsv({ runs, byTag }: Report, by: Grouping = 'model'): string {
  const cell = (value: string | number | null): string => {
    if (typeof value !== 'string') return value === null ? '' : value.toFixed(12).replace(/\.?0+$/, '');
    // A spreadsheet would run a cell that begins like a formula.
    const text = printable(value).replace(/^\s*[=+\-@]/, "'$&");
    return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const figures = (row: Figures): (number | null)[] => [...numbersOf(row), row.costUsd, row.unpricedRequests];
  const figureNames = 'requests,inputTokens,cacheReadTokens,cacheWriteTokens,outputTokens,costUsd,unpricedRequests';
  const head = by === 'tag' ? `tag,${figureNames}` : `runId,attempt,model,${figureNames},startedAt,tags,answeredBy`;
  const rowsOf = ({ runId, attempt, startedAt, tags, models }: RunReport): (string | number | null)[][] =>
    models.map((row) => {
      const answeredBy = Object.keys(row.answeredBy ?? {}).join(',');
      return [runId, attempt, row.model, ...figures(row), startedAt, tags.join(','), answeredBy];
    });
  const rows = by === 'tag' ? byTag.map((row) => [row.tag, ...figures(row)]) : runs.flatMap(rowsOf);
  return [head, ...rows.map((row) => row.map(cell).join(','))].join('\n');
}
