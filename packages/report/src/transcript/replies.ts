import { listOf, textOf, type Payload } from '@llm-proxy/host';
import { createParser } from 'eventsource-parser';
import { isObject, parseExactly } from './exact-json.ts';
import { itemsOf, otherItem, type ReadItem } from './items.ts';
import { StreamAssembler } from './streams.ts';

const USUAL_ENDS = /^(end_turn|stop|stop_sequence|tool_use|tool_calls|function_call|pause_turn|compaction)$/i;

export interface Reply {
  items: ReadItem[];
  /** All that the reply held, with a stream's deltas joined. */
  whole: unknown;
  /** By which a later request can continue it. */
  id?: string;
}

/** Reads a reply of any API, streamed or not. What cannot be read as one is an item as it stands. */
export function readReply(text: string): Reply {
  if (text.trim() === '') return { items: [], whole: undefined };
  const json = parseExactly(text);
  if (Array.isArray(json) || json?.candidates) return readEvents([json].flat());
  if (isObject(json)) {
    const choices = listOf(json.choices).map((choice) => choice?.message ?? choice?.text);
    const items = [...itemsOf([json.content, json.output, choices], 'assistant'), ...failuresIn(json)];
    return { items, whole: json, id: textOf(json.id) };
  }
  return /^(data|event):/m.test(text) ? readEvents(eventsIn(text)) : { items: [failure('error', text)], whole: text };
}

/** Each is JSON if it can be, and otherwise the text that came: a comment, a stray line, or an event that was cut. */
function eventsIn(stream: string): unknown[] {
  const events: unknown[] = [];
  const parser = createParser({
    onEvent: ({ data, event, id }) => {
      if (data !== '[DONE]') events.push({ type: event, id }, parseExactly(data) ?? data);
    },
    onComment: (comment) => events.push(comment),
    onError: ({ line }) => events.push(line),
  });
  parser.feed(`${stream}\n\n`);
  return events;
}

function readEvents(events: unknown[]): Reply {
  const objects = events.filter(isObject);
  const assembler = new StreamAssembler();
  for (const event of objects) assembler.take(event);
  const { content, rest } = assembler.end();
  return {
    items: [...itemsOf(content, 'assistant'), ...objects.flatMap(failuresIn)],
    whole: [content, rest, events.filter((event) => !isObject(event))],
    id: textOf(objects.findLast((event) => event.response?.id)?.response?.id),
  };
}

/** An error, or the reason for which the model was stopped before it had finished. */
function failuresIn(holder: NonNullable<Payload>): ReadItem[] {
  const isErrorEvent = textOf(holder.type) === 'error' && holder.message;
  const error = holder.error ?? holder.response?.error ?? (isErrorEvent ? holder : undefined);
  const reasons = [
    holder.stop_reason ?? holder.delta?.stop_reason,
    (holder.response ?? holder).incomplete_details?.reason,
    ...listOf(holder.choices).map((choice) => choice?.finish_reason),
    ...listOf(holder.candidates).map((candidate) => candidate?.finishReason),
  ];
  const early = reasons.flatMap((reason) => textOf(reason) || []).filter((reason) => !USUAL_ENDS.test(reason));
  return [...(error ? [failure('error', error)] : []), ...early.map((reason) => failure('stopped early', reason))];
}

const failure = (name: string, value: unknown): ReadItem => ({ ...otherItem(value, 'assistant'), name, failed: true });
