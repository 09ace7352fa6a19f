import { listOf, textOf, type Payload } from '@llm-proxy/host';
import { createParser } from 'eventsource-parser';
import { isObject, parseExactly } from './exact-json.ts';
import { itemsOf, otherItem, type ReadItem } from './items.ts';
import { StreamAssembler } from './streams.ts';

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
    const items = [...itemsOf([json.content, json.output, choices], 'assistant'), ...errorItems(json)];
    return { items, whole: json, id: textOf(json.id) };
  }
  return /^(data|event):/m.test(text)
    ? readEvents(eventsIn(text))
    : { items: [otherItem(text, 'assistant')], whole: text };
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
    items: [...itemsOf(content, 'assistant'), ...objects.flatMap(errorItems)],
    whole: [content, rest, events.filter((event) => !isObject(event))],
    id: textOf(objects.findLast((event) => event.response?.id)?.response?.id),
  };
}

function errorItems(holder: NonNullable<Payload>): ReadItem[] {
  const isErrorEvent = textOf(holder.type) === 'error' && holder.message;
  const error = holder.error ?? holder.response?.error ?? (isErrorEvent ? holder : undefined);
  return error ? [{ ...otherItem(error, 'assistant'), name: 'error', failed: true }] : [];
}
