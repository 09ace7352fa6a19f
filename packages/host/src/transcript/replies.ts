// Puts a reply together again, from its events if it was streamed.
import type { Item } from '@llm-proxy/audit';
import { createParser } from 'eventsource-parser';
import { amount, listOf, payloadIn, textOf, type Payload } from '../apis/reading.ts';
import { itemsOf } from './items.ts';

/** One part of an answer, by its place in it. Deltas add to its members. */
type Parts = Map<string, Record<string, unknown>>;

function add(parts: Parts, place: string, start: object, more: Record<string, unknown>): void {
  const part = parts.get(place) ?? ({ ...start } as Record<string, unknown>);
  parts.set(place, part);
  for (const [name, text] of Object.entries(more))
    if (typeof text === 'string' && text !== '') part[name] = (textOf(part[name]) ?? '') + text;
}

function takeMessagesEvent(parts: Parts, { index, content_block: block, delta }: NonNullable<Payload>): void {
  add(parts, `${amount(index)}`, block ?? {}, {
    text: delta?.text,
    thinking: delta?.thinking,
    input: delta?.partial_json,
  });
}

function takeResponsesEvent(parts: Parts, type: string, event: NonNullable<Payload>): void {
  const place = `${amount(event.output_index)}`;
  if (type === 'response.output_item.done') parts.set(place, { ...event.item });
  // These count only if the stream is cut before the whole item comes.
  if (type === 'response.output_text.delta') add(parts, place, { type: 'text' }, { text: event.delta });
}

function takeChatChunk(parts: Parts, chunk: NonNullable<Payload>): void {
  for (const choice of listOf(chunk.choices)) {
    const [place, delta] = [amount(choice?.index), choice?.delta];
    add(parts, `${place} thinking`, { type: 'thinking' }, { thinking: delta?.reasoning_content });
    add(parts, `${place} text`, { type: 'text' }, { text: delta?.content ?? delta?.refusal ?? choice?.text });
    for (const one of listOf(delta?.tool_calls)) {
      const called = one?.function ?? one?.custom;
      const start = { type: 'tool_use', id: one?.id, name: called?.name };
      add(parts, `${place} ${amount(one?.index)}`, start, { input: called?.arguments ?? called?.input });
    }
  }
}

function takeGeminiChunk(parts: Parts, chunk: NonNullable<Payload>): void {
  for (const candidate of listOf(chunk.candidates)) {
    for (const part of listOf(candidate?.content?.parts)) {
      const place = `${amount(candidate?.index) ?? 0} ${Boolean(part?.thought)}`;
      if (part?.text === undefined) parts.set(`${parts.size}`, { ...part });
      else add(parts, place, { thought: part.thought, text: '' }, { text: part.text });
    }
  }
}

function assemble(events: Payload[]): Item[] {
  const parts: Parts = new Map();
  for (const event of events) {
    const type = textOf(event?.type) ?? '';
    if (!event) continue;
    if (/^content_block_(start|delta)$/.test(type)) takeMessagesEvent(parts, event);
    else if (type.startsWith('response.')) takeResponsesEvent(parts, type, event);
    else if (event.candidates) takeGeminiChunk(parts, event);
    else takeChatChunk(parts, event);
  }
  return itemsOf([...parts.values()] as unknown as Payload, 'assistant');
}

export function replyItems(text: string): Item[] {
  if (!/^\s*[[{]/.test(text)) {
    const events: Payload[] = [];
    createParser({ onEvent: ({ data }) => events.push(payloadIn(data)) }).feed(`${text}\n\n`);
    return assemble(events);
  }
  const whole = payloadIn(text);
  if (Array.isArray(whole) || whole?.candidates) return assemble([whole].flat() as Payload[]);
  const choices = listOf(whole?.choices).map((choice) => choice?.message ?? choice?.text);
  return itemsOf(whole?.content ?? whole?.output ?? (choices as unknown as Payload), 'assistant');
}
