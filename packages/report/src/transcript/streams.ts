// Puts a streamed reply together again. Nothing in an event is dropped: what is not content is kept as the rest.
import { amount, listOf, textOf, type Payload } from '@llm-proxy/host';
import { isObject } from './exact-json.ts';
import { hasOnlyTextMembers } from './items.ts';

type Event = NonNullable<Payload>;
type Draft = Record<string, unknown>;

/** Some servers repeat these in every delta. */
const REPEATED = ['type', 'role', 'id', 'name'];

const draftOf = (start?: unknown): Draft => Object.assign(Object.create(null) as Draft, isObject(start) && start);

const without = (value: Event, ...names: string[]): Draft =>
  Object.fromEntries(Object.entries(value).filter(([name]) => !names.includes(name)));

export class StreamAssembler {
  /** What the events held besides content. */
  private readonly rest: unknown[] = [];
  /** The answer's blocks in the order in which they began. */
  private readonly blocks: Draft[] = [];
  /** A place is the index by which the stream's events refer to a block, as text. */
  private readonly blocksByPlace = new Map<string, Draft>();
  /** Of a Responses stream: the joined deltas, which count only if their whole item never comes. */
  private readonly deltas = new Map<string, { place: string; type: string; text: string }>();
  private readonly finished = new Set<string>();

  take(event: Event): void {
    const type = textOf(event.type) ?? '';
    if (type.startsWith('content_block_')) this.takeMessagesEvent(event);
    else if (type.startsWith('response.')) this.takeResponsesEvent(event, type);
    else if (Array.isArray(event.candidates)) this.takeGeminiChunk(event);
    else if (Array.isArray(event.choices)) this.takeChatChunk(event);
    else this.rest.push(event);
  }

  end(): { content: unknown[]; rest: unknown[] } {
    for (const { place, type, text } of this.deltas.values()) {
      const call = this.blocksByPlace.get(place);
      if (this.finished.has(place)) this.rest.push(text);
      else if (call && /(arguments|input)\.delta$/.test(type)) this.merge(call, { arguments: text });
      else if (type.includes('reasoning')) this.blocks.push({ type: 'thinking', thinking: text });
      else if (/(text|refusal)\.delta$/.test(type)) this.blocks.push({ type: 'text', text });
      else this.rest.push(text);
    }
    return { content: this.blocks, rest: this.rest };
  }

  private takeMessagesEvent(event: Event): void {
    const place = `${amount(event.index)}`;
    const { content_block: start, delta } = event;
    if (isObject(start)) this.begin(place, start);
    if (isObject(delta)) {
      const block = this.blockAt(place, { type: textOf(delta.type)?.replace(/_delta$/, '') });
      this.merge(block, without(delta, 'type', 'partial_json'));
      if (delta.partial_json) this.merge(block, { input: delta.partial_json });
    }
    this.rest.push(without(event, isObject(start) ? 'content_block' : '', isObject(delta) ? 'delta' : ''));
  }

  private takeResponsesEvent(event: Event, type: string): void {
    const place = `${amount(event.output_index)}`;
    const delta = textOf(event.delta);
    this.rest.push(delta === undefined ? event : without(event, 'delta'));
    if (delta !== undefined) {
      const key = `${place} ${type} ${amount(event.content_index ?? event.summary_index)}`;
      this.deltas.set(key, { place, type, text: (this.deltas.get(key)?.text ?? '') + delta });
    }
    if (type === 'response.output_item.added' && isObject(event.item)) this.begin(place, event.item);
    if (type === 'response.output_item.done') this.finish(place, event.item);
    // Some servers send the items only with the closing event.
    if (this.finished.size === 0) listOf(event.response?.output).forEach((item, at) => this.finish(`${at}`, item));
  }

  private takeChatChunk(chunk: Event): void {
    this.rest.push(without(chunk, 'choices'));
    for (const choice of listOf(chunk.choices)) {
      if (!isObject(choice)) {
        this.rest.push(choice);
        continue;
      }
      const message = this.blockAt(`${amount(choice.index)}`, { role: 'assistant' });
      const delta = isObject(choice.delta) ? choice.delta : {};
      const calls = listOf(delta.tool_calls);
      this.merge(message, { content: choice.text });
      this.merge(message, calls.length > 0 ? without(delta, 'tool_calls') : delta);
      for (const call of calls) {
        if (isObject(call)) this.merge(this.toolCallFor(message, `${amount(choice.index)}`, call), call);
        else this.rest.push(call);
      }
      this.rest.push(without(choice, 'text', isObject(choice.delta) ? 'delta' : ''));
    }
  }

  /** The call that a delta adds to. Some servers give parallel calls no `index`, or all the same one. */
  private toolCallFor(message: Draft, choice: string, delta: Event): Draft {
    const index = amount(delta.index);
    const latestAtIndex = `${choice} call ${index}`;
    const byId = `${latestAtIndex} ${textOf(delta.id)}`;
    const beginsCall = index === null && Boolean(delta.function?.name ?? delta.custom?.name);
    let call = this.blocksByPlace.get(delta.id ? byId : latestAtIndex);
    if (!call || (beginsCall && !delta.id)) {
      call = draftOf();
      const calls = Array.isArray(message.tool_calls) ? message.tool_calls : [];
      calls.push(call);
      message.tool_calls = calls;
    }
    for (const place of [byId, latestAtIndex, `${choice} call null`]) this.blocksByPlace.set(place, call);
    return call;
  }

  private takeGeminiChunk(chunk: Event): void {
    this.rest.push(without(chunk, 'candidates'));
    for (const candidate of listOf(chunk.candidates)) {
      const parts = listOf(candidate?.content?.parts);
      this.rest.push(parts.length > 0 ? { ...candidate, content: { ...candidate?.content, parts: [] } } : candidate);
      const place = `${amount(candidate?.index) ?? 0}`;
      for (const part of parts) {
        const last = this.blocksByPlace.get(place);
        if (!isObject(part)) this.rest.push(part);
        else if (last && isOnlyText(last) && isOnlyText(part) && last.thought === part.thought) this.merge(last, part);
        else this.begin(place, part);
      }
    }
  }

  private begin(place: string, start: object): Draft {
    const block = draftOf(start);
    this.blocks.push(block);
    this.blocksByPlace.set(place, block);
    return block;
  }

  private blockAt(place: string, start: object): Draft {
    return this.blocksByPlace.get(place) ?? this.begin(place, start);
  }

  private finish(place: string, item: Payload): void {
    if (!isObject(item)) return;
    const begun = this.finished.has(place) ? undefined : this.blocksByPlace.get(place);
    Object.assign(begun ?? this.begin(place, {}), item);
    this.finished.add(place);
  }

  /** Text and lists grow, objects are merged, and a value that is replaced is kept as the rest. */
  private merge(draft: Draft, delta: Draft): void {
    for (const [name, added] of Object.entries(delta)) {
      const held = draft[name];
      if (added === null || added === undefined || (added === held && REPEATED.includes(name))) continue;
      if (typeof held === 'string' && typeof added === 'string') {
        draft[name] = held + added;
      } else if (Array.isArray(held) && Array.isArray(added)) {
        for (const member of added) held.push(member);
      } else if (isObject(held) && isObject(added)) {
        const merged = draftOf(held);
        this.merge(merged, added);
        draft[name] = merged;
      } else {
        this.rest.push({ [name]: held });
        draft[name] = added;
      }
    }
  }
}

const isOnlyText = (part: Draft): boolean => typeof part.text === 'string' && hasOnlyTextMembers(part);
