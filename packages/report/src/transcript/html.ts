import type { Item, ResponseEntry } from '@llm-proxy/audit';
import { count, escapeHtml, plural } from '../format.ts';
import { lookAhead, stepsOf, type Step, type Turn } from './turns.ts';
import {
  endWords,
  foldWords,
  gapWords,
  isFolded,
  labelOf,
  linesIn,
  SHORT_ID_LENGTH,
  startOf,
  textOf,
  threadWords,
} from './words.ts';

const FOLD_AT = { lines: 10, characters: 800 };
const MAX_ITEM_CHARACTERS = 50_000;
const MAX_PAGE_CHARACTERS = 20_000_000;
/** What a turn's heading counts for. */
const HEADING_CHARACTERS = 200;
const SEE_REST = 'transcript --full prints all of it.';

/** What a run's transcript gives the page. */
export interface Conversation {
  task: string;
  /** The last that the model said in the main conversation. */
  answer: string;
  /** How often a model called each tool. */
  toolCalls: Map<string, number>;
  failedTools: number;
  subAgents: number;
  html: string;
}

/** How many more characters the page takes, over all its runs. */
export class PageRoom {
  left = MAX_PAGE_CHARACTERS;
}

interface ShownTurn {
  turn: Turn;
  items: string[];
  folded: string[];
  foldedItems: Item[];
  end?: ResponseEntry;
}

export function conversationOf(auditLogPath: string, room: PageRoom): Conversation {
  const { task, usesTools } = lookAhead(auditLogPath);
  const conversation: Conversation = { task, answer: '', toolCalls: new Map(), failedTools: 0, subAgents: 0, html: '' };
  const turns = new Map<number, ShownTurn>();
  let note = '';
  for (const step of stepsOf(auditLogPath, usesTools)) {
    if (typeof step === 'string') {
      note = step;
      break;
    }
    addUp(conversation, step);
    if (room.left > 0) room.left -= addStep(turns, step);
    else note = `The page ends here. ${SEE_REST}`;
  }
  const articles = [...turns.values()].sort((a, b) => a.turn.number - b.turn.number).map(turnHtml);
  return { ...conversation, html: articles.join('\n') + (note && `<p class="failed">${escapeHtml(note)}</p>`) };
}

function addUp(conversation: Conversation, { turn: { thread }, line }: Step): void {
  if (thread?.kind === 'sub-agent') conversation.subAgents = Math.max(conversation.subAgents, thread.number);
  for (const { type, name = '', text, failed } of line?.items ?? []) {
    if (type === 'tool_result' && failed) conversation.failedTools++;
    // What a request says that the model did is only the agent's word.
    if (line?.part !== 'reply') continue;
    if (type === 'tool_call') conversation.toolCalls.set(name, (conversation.toolCalls.get(name) ?? 0) + 1);
    if (type === 'text' && (thread?.kind ?? 'main') === 'main') conversation.answer = text;
  }
}

/** Returns how many characters it added. */
function addStep(turns: Map<number, ShownTurn>, { turn, line, end }: Step): number {
  const shown = turns.get(turn.number) ?? { turn, items: [], folded: [], foldedItems: [] };
  turns.set(turn.number, shown);
  shown.end ??= end;
  let added = HEADING_CHARACTERS;
  for (const item of line?.items ?? []) {
    const html = itemHtml(item);
    added += html.length;
    if (isFolded(item, turn)) {
      shown.folded.push(html);
      shown.foldedItems.push(item);
    } else {
      shown.items.push(html);
    }
  }
  return added;
}

function turnHtml({ turn, items, folded, foldedItems, end }: ShownTurn): string {
  const thread = threadWords(turn);
  const heading = [
    `Turn ${count(turn.number)}`,
    thread && `<span class="thread">${thread}</span>`,
    `<span>${escapeHtml(`${turn.model}, call ${String(turn.callId).slice(0, SHORT_ID_LENGTH)}`)}</span>`,
    `<span class="end${end?.outcome === 'completed' ? '' : ' failed'}">${escapeHtml(end ? endWords(end) : 'not finished')}</span>`,
  ];
  const body = [
    ...items,
    folded.length > 0 &&
      `<details class="folded"><summary>${escapeHtml(foldWords(foldedItems))}</summary>${folded.join('')}</details>`,
    end?.transcriptGap && `<p class="gap">${escapeHtml(gapWords(end.transcriptGap))}</p>`,
  ];
  const kind = turn.thread?.kind ?? 'main';
  return `<article class="${kind}"><h3>${heading.join(' ')}</h3>${body.filter(Boolean).join('')}</article>`;
}

function itemHtml(item: Item): string {
  const text = textOf(item);
  const name = `<b>${escapeHtml(labelOf(item))}</b>`;
  const body = preHtml(text);
  const isLong = text.length > FOLD_AT.characters || linesIn(text).length > FOLD_AT.lines;
  if (!isLong) return `<div class="item ${styleOf(item)}">${name}${body}</div>`;
  const preview = `${plural(text.length, 'character')}: ${escapeHtml(startOf(text, 160))}`;
  return `<details class="item ${styleOf(item)}"><summary>${name} <span>${preview}</span></summary>${body}</details>`;
}

function styleOf({ role, type, failed }: Item): string {
  if (failed) return 'error';
  if (type === 'tool_call') return 'asks';
  if (role === 'assistant') return 'says';
  return role === 'user' ? 'user' : 'given';
}

export function preHtml(text: string): string {
  const lines = linesIn(text.slice(0, MAX_ITEM_CHARACTERS)).map(escapeHtml);
  const rest = text.length > MAX_ITEM_CHARACTERS ? `<p class="key">${SEE_REST}</p>` : '';
  return `<pre>${lines.join('\n')}</pre>${rest}`;
}
