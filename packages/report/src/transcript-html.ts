import { label, type Item } from '@llm-proxy/audit';
import { count, escapeHtml, plural } from './format.ts';
import type { RunReport } from './report.ts';
import { endWords, labelOf, linesIn, textOf } from './transcript-text.ts';
import { stepsOf, type Turn } from './turns.ts';

const FOLD_AT = { lines: 10, characters: 800 };
const MAX_ITEM_CHARACTERS = 50_000;
const MAX_PAGE_CHARACTERS = 20_000_000;
const SEE_REST = 'The transcript command prints all of it.';

function itemHtml(item: Item): string {
  const whole = textOf(item);
  const lines = linesIn(whole.slice(0, MAX_ITEM_CHARACTERS));
  const body = `<pre>${lines.map(escapeHtml).join('\n')}</pre>${whole.length > MAX_ITEM_CHARACTERS ? `<p class="key">${SEE_REST}</p>` : ''}`;
  const kind =
    item.type === 'tool_call' ? 'asks' : item.role === 'assistant' ? 'says' : item.role === 'user' ? 'user' : 'given';
  const name = `<b>${escapeHtml(labelOf(item))}</b>`;
  const isLong = lines.length > FOLD_AT.lines || whole.length > FOLD_AT.characters;
  if (!isLong && item.role !== 'system') return `<div class="item ${kind}">${name}${body}</div>`;
  const start = escapeHtml(whole.trimStart().slice(0, 160).replace(/\s+/g, ' '));
  return `<details class="item ${kind}"><summary>${name} <span>${plural(whole.length, 'character')}: ${start}</span></summary>${body}</details>`;
}

function turnsHtml(auditLogPath: string, room: { left: number }): string {
  const turns = new Map<number, { turn: Turn; items: string[]; end: string }>();
  let note = '';
  for (const step of stepsOf(auditLogPath)) {
    if (typeof step === 'string' || room.left <= 0) {
      note = typeof step === 'string' ? step : `The page ends here. ${SEE_REST}`;
      break;
    }
    const shown = turns.get(step.turn.number) ?? { turn: step.turn, items: [], end: 'not finished' };
    turns.set(step.turn.number, shown);
    const html = (step.line?.items ?? []).map(itemHtml).join('');
    room.left -= html.length + 200;
    shown.items.push(html);
    if (step.end) shown.end = endWords(step.end);
  }
  const articles = [...turns.values()]
    .sort((a, b) => a.turn.number - b.turn.number)
    .map(({ turn, items, end }) => {
      const head = `<h3>Turn ${count(turn.number)} <span>${escapeHtml(turn.model)}</span><span class="end">${escapeHtml(end)}</span></h3>`;
      return `<article>${head}${items.join('')}</article>`;
    });
  return articles.join('\n') + (note && `<p class="failed">${escapeHtml(note)}</p>`);
}

function filesHtml({ changes }: RunReport): string {
  const files = (changes?.files ?? []).map(
    ({ path, change }) => `<li>${escapeHtml(path)} <span class="key">${escapeHtml(String(change))}</span></li>`,
  );
  const more = (changes?.fileCount ?? 0) - files.length;
  const list =
    files.length > 0
      ? `<ul>${files.join('')}${more > 0 ? `<li>and ${count(more)} more</li>` : ''}</ul>`
      : '<p class="key">None.</p>';
  return `<aside><h3>Changed files</h3>${list}</aside>`;
}

/** Each run that has a transcript, turn by turn, beside its changed files. */
export function transcriptsHtml(runs: RunReport[]): string {
  const room = { left: MAX_PAGE_CHARACTERS };
  return runs
    .filter(({ transcriptPath }) => transcriptPath)
    .map((run) => {
      const title = runs.length > 1 ? `Transcript of ${escapeHtml(label(run))}` : 'Transcript';
      return `<h2>${title}</h2><section class="transcript"><div>${turnsHtml(run.auditLogPath, room)}</div>${filesHtml(run)}</section>`;
    })
    .join('\n');
}
