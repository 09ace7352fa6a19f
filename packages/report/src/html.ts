import { label } from '@llm-proxy/audit';
import { fillTemplate } from '@llm-proxy/base';
import { chartOf } from './chart.ts';
import { count, dollars, escapeHtml } from './format.ts';
import type { Report, RunReport } from './report.ts';
import { notesOf, tablesOf, titleOf, type Grouping } from './tables.ts';
import type { Timeline } from './timeline.ts';
import { transcriptsHtml } from './transcript-html.ts';

export const MAX_CHARTS = 50;

/** One page that loads nothing and runs nothing. */
export function asHtml(report: Report, timelines: Timeline[], by: Grouping = 'model'): string {
  const figures = {
    Cost: dollars(report.costUsd),
    Requests: count(report.requests),
    'Output tokens': count(report.usage.outputTokens),
    Refusals: count(report.refusals),
  };
  const refusals = Object.entries(report.refusalsByCode).map(([code, times]) => [code, count(times)]);
  const charts = report.runs.flatMap((run, index) => (timelines[index] ? chartSection(run, timelines[index]) : []));
  if (report.runs.length > timelines.length)
    charts.push(`<p>Only the first ${timelines.length} runs have a timeline.</p>`);
  return fillTemplate('report.html', {
    TITLE: escapeHtml(titleOf(report)),
    FIGURES: Object.entries(figures)
      .map(([name, value]) => `<div><dt>${name}</dt><dd>${value}</dd></div>`)
      .join(''),
    NOTES: notesOf(report)
      .map((note) => `<li>${escapeHtml(note)}</li>`)
      .join(''),
    TIMELINES: charts.join('\n'),
    TABLES: tablesOf(report, by).map(table).join('\n'),
    TRANSCRIPTS: transcriptsHtml(report.runs),
    REFUSALS: refusals.length > 0 ? table([['Code', 'Times'], ...refusals]) : '<p>None.</p>',
  });
}

function chartSection(run: RunReport, timeline: Timeline): string {
  const { calls, refusals } = timeline;
  const thinned =
    calls.kept.length < calls.seen || refusals.kept.length < refusals.seen ? '; an even sample is drawn' : '';
  const since = Number.isFinite(timeline.start)
    ? `, from ${new Date(timeline.start).toISOString().slice(0, 19).replace('T', ' ')} UTC`
    : '';
  const budget = typeof run.limits.maxCost === 'number' ? run.limits.maxCost : undefined;
  return `<figure><figcaption>${escapeHtml(label(run))}${since}${thinned}</figcaption>${chartOf(timeline, budget)}</figure>`;
}

function table([head = [], ...rows]: string[][]): string {
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join('')}</tr>`;
  return `<div class="wide"><table><thead>${row(head, 'th')}</thead><tbody>${rows.map((cells) => row(cells, 'td')).join('')}</tbody></table></div>`;
}
