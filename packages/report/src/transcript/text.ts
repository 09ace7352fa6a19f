// For a terminal. The agent's text stands behind a bar, so none can pass for a heading of ours.
import { printable } from '@llm-proxy/base';
import type { Step } from './turns.ts';
import {
  endWords,
  foldWords,
  gapWords,
  isFolded,
  labelOf,
  linesIn,
  SHORT_ID_LENGTH,
  displayText,
  threadWords,
} from './words.ts';

export const behindBars = (text: string): string[] => linesIn(text).map((line) => `  | ${line}`);

export const taskText = (task: string): string => ['== Task', ...behindBars(task), ''].map(printable).join('\n');

export function stepText({ turn, line, end, gap }: Step, { unfold }: { unfold: boolean }): string {
  const thread = threadWords(turn);
  // Sub-agents work at once, so each of their lines says whose it is.
  const tag = thread ? `[${turn.number}, ${thread}]` : `[${turn.number}]`;
  const items = line?.items ?? [];
  const folded = new Set(unfold ? [] : items.filter((item) => isFolded(item, turn)));
  const shown = items.filter((item) => !folded.has(item));

  const heading = `== Turn ${turn.number}: ${turn.model}, ${turn.time}, call ${String(turn.callId).slice(0, SHORT_ID_LENGTH)}`;
  return [
    ...(turn.hasBegun ? [] : [thread ? `${heading} (${thread})` : heading]),
    ...shown.flatMap((item) => [`${tag} ${labelOf(item, line?.part)}`, ...behindBars(displayText(item))]),
    ...(folded.size > 0 ? [`${tag} folded (--full shows it): ${foldWords([...folded])}`] : []),
    ...(gap ? [`${tag} ${gapWords(gap)}`] : []),
    ...(end ? [`${tag} ${endWords(end)}`, ''] : []),
  ]
    .map(printable)
    .join('\n');
}
