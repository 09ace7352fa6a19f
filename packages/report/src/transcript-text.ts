import type { Item, ResponseEntry } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { count, dollars } from './format.ts';
import type { Step } from './turns.ts';

const LABELS = new Map(
  Object.entries({ thinking: 'thinking', tool_call: 'tool call', tool_result: 'tool result', tools: 'tools on offer' }),
);

export function labelOf({ role, type, name }: Item): string {
  const label = LABELS.get(type) ?? (type === 'media' ? `${role}, media` : role);
  return name ? `${label}: ${name}` : label;
}

/** A call's arguments get a line each, so that a command or a file's text reads as it was meant. */
export function textOf({ type, text, cut }: Item): string {
  const rest = cut ? `\n[${count(cut)} more characters were not stored]` : '';
  if (type !== 'tool_call' || !text.startsWith('{')) return text + rest;
  try {
    const members = Object.entries(JSON.parse(text) as object);
    return members
      .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)
      .join('\n');
  } catch {
    return text + rest;
  }
}

export const linesIn = (text: string): string[] =>
  text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.replaceAll('\t', '    '));

export function endWords({ costUsd, usage, outcome, cause, durationMs }: ResponseEntry): string {
  const failure = outcome === 'completed' ? '' : `, ${cause ?? outcome}`;
  return `${costUsd === null ? 'cost unknown' : dollars(costUsd)}, ${count(usage.outputTokens)} tokens out, ${(Number(durationMs) / 1000).toFixed(1)} s${failure}`;
}

/** For a terminal. Every line of the agent's stands behind a bar, so none can pass for a heading of ours. */
export function stepText({ turn, line, end }: Step): string {
  const items = (line?.items ?? []).flatMap((item) => [
    `[${turn.number}] ${labelOf(item)}`,
    ...linesIn(textOf(item)).map((text) => `  | ${text}`),
  ]);
  return [
    ...(turn.hasBegun ? [] : [`== Turn ${turn.number}: ${turn.model}, ${turn.time}`]),
    ...items,
    ...(end ? [`[${turn.number}] ${endWords(end)}`, ''] : []),
  ]
    .map(printable)
    .join('\n');
}
