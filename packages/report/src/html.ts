import { label } from '@llm-proxy/audit';
import { fillTemplate } from '@llm-proxy/base';
import { changeLines } from './change-lines.ts';
import { chartOf } from './chart.ts';
import { diffHtml } from './diff-html.ts';
import { count, dollars, escapeHtml, plural } from './format.ts';
import type { Report, RunReport } from './report.ts';
import { failedRequests } from './summary-lines.ts';
import { groupTable, notesOf, titleOf, type Grouping } from './tables.ts';
import type { Timeline } from './timeline.ts';
import { conversationOf, preHtml, type Conversation } from './transcript/html.ts';
import { startOf } from './transcript/words.ts';

export const MAX_CHARTS = 50;
/** The runs that have a transcript get equal shares. */
const MAX_PAGE_CHARACTERS = 20_000_000;
const MAX_NAMED_TOOLS = 8;

/** A `copy` run's patch, or why it cannot be had. */
export type Diff = { patch: string } | { error: string };

export interface PageExtras {
  /** `timelines` and `diffs` are both in the order of the report's runs. */
  timelines: Timeline[];
  diffs: (Diff | undefined)[];
}

interface RunView {
  run: RunReport;
  conversation?: Conversation;
  timeline?: Timeline;
  diff?: string;
}

/** One page that loads nothing and runs nothing. */
export function asHtml(report: Report, { timelines, diffs }: PageExtras, by: Grouping = 'model'): string {
  const runsWithTranscript = report.runs.filter(({ transcriptPath }) => transcriptPath).length;
  const room = MAX_PAGE_CHARACTERS / Math.max(1, runsWithTranscript);
  const views = report.runs.map((run, index): RunView => {
    const diff = diffs[index];
    return {
      run,
      diff: diff && ('patch' in diff ? diffHtml(diff.patch, room) : `<p class="key">${escapeHtml(diff.error)}</p>`),
      conversation: run.transcriptPath ? conversationOf(run.auditLogPath, room) : undefined,
      timeline: timelines[index],
    };
  });
  const notes = listHtml(notesOf(report, { withChanges: false }));
  const totals =
    section('Tokens and cost', tableHtml(groupTable(report, by))) + section('Refusals', refusalsHtml(report));
  const [only] = views;
  const body =
    only && views.length === 1
      ? [overviewHtml(only), notes, detailsHtml(only), totals]
      : [notes, section('Runs', runsHtml(views)), totals];
  return fillTemplate('report.html', {
    TITLE: escapeHtml(titleOf(report)),
    FIGURES: figuresHtml(report),
    BODY: body.join('\n'),
  });
}

const section = (title: string, html: string | undefined): string => (html ? `<h2>${title}</h2>${html}` : '');

const listHtml = (lines: string[]): string =>
  lines.length > 0 ? `<ul>${lines.map((line) => `<li>${escapeHtml(line)}</li>`).join('')}</ul>` : '';

function figuresHtml(report: Report): string {
  const failed = failedRequests(report);
  const figures = {
    Cost: dollars(report.costUsd),
    Requests: count(report.requests) + (failed > 0 ? ` <small class="failed">${count(failed)} failed</small>` : ''),
    'Output tokens': count(report.usage.outputTokens),
    Refusals: count(report.refusals + report.egress.refusals),
  };
  return Object.entries(figures)
    .map(([name, value]) => `<div><dt>${name}</dt><dd>${value}</dd></div>`)
    .join('');
}

function refusalsHtml({ refusalsByCode, egress }: Report): string {
  const rows = Object.entries(refusalsByCode).map(([code, times]) => [code, count(times)]);
  if (egress.refusals > 0) rows.push(['egress', count(egress.refusals)]);
  return rows.length > 0 ? tableHtml([['Code', 'Times'], ...rows]) : '<p>None.</p>';
}

/** The task, and what was done about it. */
function overviewHtml({ run, conversation }: RunView): string {
  const quote = (text: string | undefined): string => (text ? `<blockquote>${preHtml(text)}</blockquote>` : '');
  const { command } = run;
  const doneLines = [
    ...(conversation ? toolLines(conversation) : []),
    ...changeLines(run.changes, { most: 200 }),
    ...(command?.exitCode === undefined ? [] : [`${command.program} exited ${command.exitCode}.`]),
  ];
  return (
    section('Task', quote(conversation?.task)) +
    section('What was done', quote(conversation?.answer) + listHtml(doneLines))
  );
}

function toolLines({ toolCalls, failedTools, subAgents }: Conversation): string[] {
  const tools = [...toolCalls].sort(([, a], [, b]) => b - a);
  if (tools.length === 0) return [];
  const calls = tools.reduce((sum, [, times]) => sum + times, 0);
  const named = tools.slice(0, MAX_NAMED_TOOLS).map(([name, times]) => `${startOf(name, 40)} (${count(times)})`);
  if (tools.length > MAX_NAMED_TOOLS) named.push('and others');
  const sentences = [
    `${plural(calls, 'tool call')}: ${named.join(', ')}.`,
    failedTools > 0 && `${count(failedTools)} failed.`,
    subAgents > 0 && `${plural(subAgents, 'sub-agent')} took part.`,
  ];
  return [sentences.filter(Boolean).join(' ')];
}

function detailsHtml({ run, conversation, timeline, diff }: RunView): string {
  return [
    section('Changes in the copy', diff),
    section('Conversation', conversation?.html),
    section('Timeline', timelineHtml(run, timeline)),
  ].join('\n');
}

/** A row for each run, which opens to that run's own page. */
function runsHtml(views: RunView[]): string {
  const cells = (...texts: string[]): string => texts.map((text) => `<span>${escapeHtml(text)}</span>`).join('');
  const rows = views.map((view) => {
    const { run, conversation } = view;
    const task = startOf(conversation?.task || run.command?.program || '', 120);
    const exitCode = String(run.command?.exitCode ?? '');
    const row = cells(
      label(run),
      task,
      count(run.changes?.fileCount ?? 0),
      exitCode,
      count(run.requests),
      dollars(run.costUsd),
    );
    return `<details class="run"><summary>${row}</summary><div>${overviewHtml(view)}${detailsHtml(view)}</div></details>`;
  });
  return `<div class="runs-head">${cells('Run', 'Task', 'Files', 'Exit', 'Requests', 'Cost')}</div>${rows.join('\n')}`;
}

function timelineHtml(run: RunReport, timeline: Timeline | undefined): string {
  if (!timeline) return `<p class="key">Only the first ${MAX_CHARTS} runs have one.</p>`;
  const { calls, refusals } = timeline;
  if (calls.seen + refusals.seen === 0) return '';
  const isThinned = calls.kept.length < calls.seen || refusals.kept.length < refusals.seen;
  const start = new Date(timeline.start).toISOString().slice(0, 19).replace('T', ' ');
  const caption = [
    `From ${start} UTC.`,
    '<span class="call">■</span> completed &ensp; <span class="failed">■</span> failed or cut short &ensp;',
    '<span class="refusal">▲</span> refused. Point at a mark for its details.',
    isThinned ? 'An even sample is drawn.' : '',
  ];
  const budget = typeof run.limits.maxCost === 'number' ? run.limits.maxCost : undefined;
  return `<figure><figcaption>${caption.join(' ')}</figcaption>${chartOf(timeline, budget)}</figure>`;
}

function tableHtml([head = [], ...rows]: string[][]): string {
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join('')}</tr>`;
  const body = rows.map((cells) => row(cells, 'td')).join('');
  return `<div class="wide"><table><thead>${row(head, 'th')}</thead><tbody>${body}</tbody></table></div>`;
}
