// The wording of a turn that the terminal and the HTML page share.
import type { CallPart, Item, ResponseEntry } from '@llm-proxy/audit';
import { count, dollars, plural } from '../format.ts';
import { isObject, parseExactly, stringifyExactly } from './exact-json.ts';
import { isReminder } from './reminders.ts';
import type { Turn } from './turns.ts';

const LABELS = new Map([
  ['thinking', 'thinking'],
  ['tool_call', 'tool call'],
  ['tool_result', 'tool result'],
  ['tools', 'tools on offer'],
]);

/** Enough of a call's id to tell it from a run's others. */
export const SHORT_ID_LENGTH = 8;

const MAX_NAME_LENGTH = 64;

export function labelOf(item: Item, part?: CallPart): string {
  const { role, type, failed } = item;
  // The agent chooses a name, and a long one could wrap into a line that looks like ours.
  const name = item.name && startOf(item.name, MAX_NAME_LENGTH).replaceAll(' ', type === 'other' ? ' ' : '_');
  if (isReminder(item)) return 'reminder';
  if (type === 'other' && name) return name;
  const kind = LABELS.get(type) ?? (type === 'media' ? `${role}, media` : role);
  // What the model really said was shown with its reply, and is not shown again.
  const isClaimed = role === 'assistant' && part === 'request';
  const named = name ? `${kind}: ${name}` : kind;
  const failure = failed ? ' (FAILED)' : '';
  const claim = isClaimed ? " (the agent's word: in no stored reply)" : '';
  return `${named}${failure}${claim}`;
}

/** A call's arguments get a line each, so that a command or a file's text reads as it was meant. */
export function displayText({ type, text, cut }: Item): string {
  const input = type === 'tool_call' ? parseExactly(text) : undefined;
  if (!isObject(input)) return cut ? `${text}\n[${count(cut)} more characters were not stored]` : text;
  return Object.entries<unknown>(input)
    .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : stringifyExactly(value)}`)
    .join('\n');
}

export const linesIn = (text: string): string[] =>
  text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.replaceAll('\t', '    '));

export function startOf(text: string, length: number): string {
  const line = text
    .trimStart()
    .slice(0, 2 * length)
    .replace(/\s+/g, ' ')
    .trimEnd();
  return line.length > length ? `${line.slice(0, length)}...` : line;
}

/** An agent could dress any call as a side call, so what a model did or a tool answered is never folded. */
export function isFolded(item: Item, { thread }: Turn): boolean {
  if (item.type === 'tool_call' || item.type === 'tool_result' || item.failed) return false;
  return item.role === 'system' || thread?.kind === 'side' || isReminder(item);
}

/** Such as "system (2), reminder; 41,203 characters". */
export function foldWords(items: Item[]): string {
  const times = new Map<string, number>();
  for (const label of items.map((item) => labelOf(item))) times.set(label, (times.get(label) ?? 0) + 1);
  const labels = [...times].map(([label, many]) => (many > 1 ? `${label} (${count(many)})` : label));
  const characters = items.reduce((sum, { text }) => sum + text.length, 0);
  return `${labels.join(', ')}; ${plural(characters, 'character')}`;
}

/** Empty for the run's first conversation. */
export function threadWords({ thread }: Turn): string {
  if (thread?.kind === 'side') return 'side call';
  if (thread?.kind === 'sub-agent') return `sub-agent ${thread.number}`;
  return thread && thread.number > 1 ? `conversation ${thread.number}` : '';
}

export function endWords({ costUsd, usage, outcome, cause, durationMs }: ResponseEntry): string {
  const cost = costUsd === null ? 'cost unknown' : dollars(costUsd);
  const seconds = (Number(durationMs) / 1000).toFixed(1);
  const failure = outcome === 'completed' ? '' : `, ${cause ?? outcome}`;
  return `${cost}, ${count(usage.outputTokens)} tokens out, ${seconds} s${failure}`;
}

export const gapWords = (cause: string): string => `GAP: this call is not stored whole (${cause})`;
