import type { CallPart, Item, ResponseEntry } from '@llm-proxy/audit';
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
  displayText,
  threadWords,
} from './words.ts';

const FOLD_AT = { lines: 10, characters: 800 };
const MAX_ITEM_CHARACTERS = 50_000;
/** What is shown of an item once the page has no more room for whole ones. */
const SHORT_ITEM_CHARACTERS = 300;
/** How much room a turn's heading is taken to use. */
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

/** How many more characters one run may add. Folded text has its own room, so that it cannot crowd out what was done. */
interface Room {
  folded: number;
  whole: number;
  shortened: number;
}

interface ShownTurn {
  turn: Turn;
  items: string[];
  folded: string[];
  foldedItems: Item[];
  end?: ResponseEntry;
  gap?: string;
}

export function conversationOf(auditLogPath: string, mostCharacters: number): Conversation {
  const room: Room = { folded: mostCharacters / 4, whole: mostCharacters / 2, shortened: mostCharacters / 4 };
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
    if (room.shortened > 0) addStep(turns, step, room);
    if (room.shortened <= 0) note = `The page ends here. ${SEE_REST}`;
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

/** Items are shown whole until that room is used up, and shortened from then on. */
const unfoldedRoom = (room: Room): keyof Room => (room.whole > 0 ? 'whole' : 'shortened');

function addStep(turns: Map<number, ShownTurn>, { turn, line, end, gap }: Step, room: Room): void {
  const shown = turns.get(turn.number) ?? { turn, items: [], folded: [], foldedItems: [] };
  turns.set(turn.number, shown);
  shown.end ??= end;
  shown.gap ??= gap;
  room[unfoldedRoom(room)] -= HEADING_CHARACTERS;
  for (const item of line?.items ?? []) {
    const isHidden = isFolded(item, turn);
    if (isHidden) shown.foldedItems.push(item);
    const place = isHidden ? 'folded' : unfoldedRoom(room);
    if (room[place] <= 0) continue;
    const html = itemHtml(item, line?.part, place === 'shortened' ? SHORT_ITEM_CHARACTERS : MAX_ITEM_CHARACTERS);
    room[place] -= html.length;
    (isHidden ? shown.folded : shown.items).push(html);
  }
}

function turnHtml({ turn, items, folded, foldedItems, end, gap }: ShownTurn): string {
  const thread = threadWords(turn);
  const heading = [
    `Turn ${count(turn.number)}`,
    thread && `<span class="thread">${thread}</span>`,
    `<span>${escapeHtml(`${turn.model}, call ${String(turn.callId).slice(0, SHORT_ID_LENGTH)}`)}</span>`,
    `<span class="end${end?.outcome === 'completed' ? '' : ' failed'}">${escapeHtml(end ? endWords(end) : 'not finished')}</span>`,
  ];
  const omitted = folded.length < foldedItems.length ? `<p class="key">${SEE_REST}</p>` : '';
  const body = [
    ...items,
    foldedItems.length > 0 &&
      `<details class="folded"><summary>${escapeHtml(foldWords(foldedItems))}</summary>${folded.join('')}${omitted}</details>`,
    gap && `<p class="gap">${escapeHtml(gapWords(gap))}</p>`,
  ];
  const kind = turn.thread?.kind ?? 'main';
  return `<article class="${kind}"><h3>${heading.join(' ')}</h3>${body.filter(Boolean).join('')}</article>`;
}

function itemHtml(item: Item, part: CallPart | undefined, mostCharacters: number): string {
  const text = displayText(item);
  const name = `<b>${escapeHtml(labelOf(item, part))}</b>`;
  const body = preHtml(text, mostCharacters);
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

export function preHtml(text: string, mostCharacters = MAX_ITEM_CHARACTERS): string {
  const lines = linesIn(text.slice(0, mostCharacters)).map(escapeHtml);
  const rest = text.length > mostCharacters ? `<p class="key">${SEE_REST}</p>` : '';
  return `<pre>${lines.join('\n')}</pre>${rest}`;
}
