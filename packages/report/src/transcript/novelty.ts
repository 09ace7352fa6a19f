// Each call repeats the conversation so far. This tells what in it is new.
import { hash } from 'node:crypto';
import type { Item } from '@llm-proxy/audit';
import type { JsonNode, Payload } from '@llm-proxy/host';
import { MAX_REMEMBERED, ShownTexts } from './details.ts';
import { treeOf, valueOf } from './exact-json.ts';
import { itemsOf, otherItem, toolsItems, type ReadItem } from './items.ts';
import { usersWords } from './reminders.ts';
import { readReply } from './replies.ts';

const SYSTEM_FIELDS = ['system', 'instructions', 'systemInstruction'];
const CONVERSATION_FIELDS = ['messages', 'input', 'contents', 'prompt', 'suffix'];

/** A shorter text is shown whole even if it only adds to the one before. */
const LONG_TEXT = 1000;

/** What is remembered of an item, in place of its text. */
export interface Fingerprint {
  digest: string;
  role: Item['role'];
  type: Item['type'];
  id?: string;
  /** It has words of the user's, and not only an agent's reminder. */
  hasUserText: boolean;
}

/** One call's view of the conversation. The second "go on" in it is new, though the first is known. */
export class Occurrences {
  private readonly counts = new Map<string, number>();

  next(digest: string): number {
    const count = (this.counts.get(digest) ?? 0) + 1;
    this.counts.set(digest, count);
    return count;
  }
}

export interface NewInRequest {
  items: Item[];
  /** Of all its items, new or not. */
  fingerprints: Fingerprint[];
  /** The id of the reply that it continues, if it sends only what it adds. */
  continues?: string;
}

export interface NewInReply {
  items: Item[];
  fingerprints: Fingerprint[];
  id?: string;
}

/** A top-level field of a request, or one message of it. It is read only when that is needed. */
interface Part {
  fingerprints: Fingerprint[];
  items: () => ReadItem[];
  /** Its value, if these bytes have not been seen before. */
  unseen?: unknown;
}

export class Novelty {
  /** By an item's digest, the most times that it has stood in one conversation. */
  private readonly timesShown = new Map<string, number>();
  /** Digests of the histories that have been sent for an answer. */
  private readonly asked = new Set<string>();
  private readonly fingerprintsByBytes = new Map<string, Fingerprint[]>();
  /** The system items of the latest call, by the user's first words in it. */
  private readonly latestSystem = new Map<string, Set<string>>();
  private readonly texts = new ShownTexts();
  private latestUserText = '';

  inRequest(bytes: Buffer, occurrences: Occurrences): NewInRequest {
    this.forgetIfFull();
    const body = treeOf(bytes);
    if (!body?.members) return { items: this.show([otherItem(bytes.toString(), 'user')], undefined), fingerprints: [] };
    const parts = this.partsOf(body.members);
    const fingerprints = parts.flatMap((part) => part.fingerprints);
    const continues = body.get('previous_response_id')?.text;
    const isNew = this.whichAreNew(fingerprints, occurrences, continues !== undefined);

    const items: ReadItem[] = [];
    let next = 0;
    for (const part of parts) {
      for (const at of part.fingerprints.keys()) {
        const item = isNew[next++] ? part.items()[at] : undefined;
        if (item) items.push(this.withoutRepeatedStart(item));
      }
    }
    const unseen = parts.flatMap((part) => part.unseen ?? []);
    return { items: this.show(items, unseen), fingerprints, continues };
  }

  /** All of a reply is new. The next request will repeat it. */
  inReply(bytes: Buffer, occurrences: Occurrences): NewInReply {
    const { items, whole, id } = readReply(bytes.toString());
    const fingerprints = items.map(fingerprintOf);
    for (const fingerprint of fingerprints) this.countOccurrence(fingerprint, occurrences);
    return { items: this.show(items, whole), fingerprints, id };
  }

  /**
   * An item is new if it occurs more often than in any earlier call. What follows the model's last word is new even if
   * its like was said before, such as a second "yes" after the history was compacted. So is a system prompt that is back.
   */
  private whichAreNew(fingerprints: Fingerprint[], occurrences: Occurrences, sendsOnlyNewItems: boolean): boolean[] {
    const lastAnswer = fingerprints.findLastIndex(({ role }) => role === 'assistant');
    const lastAsked = fingerprints.findLastIndex(({ role }) => role !== 'system');
    const conversation = `${openingOf(fingerprints)} ${offersTools(fingerprints)}`;
    const systemBefore = this.latestSystem.get(conversation);
    const system = fingerprints.filter(({ role }) => role === 'system').map(({ digest }) => digest);
    this.latestSystem.set(conversation, new Set(system));
    let history = '';
    return fingerprints.map((fingerprint, at) => {
      const isMoreFrequent = this.countOccurrence(fingerprint, occurrences);
      if (fingerprint.role === 'system') return isMoreFrequent || systemBefore?.has(fingerprint.digest) === false;
      history += fingerprint.digest;
      if (at <= lastAnswer) return isMoreFrequent || sendsOnlyNewItems;
      history = hash('sha256', history, 'base64');
      const wasAsked = this.asked.has(history);
      this.asked.add(history);
      return isMoreFrequent || sendsOnlyNewItems || !wasAsked || at === lastAsked;
    });
  }

  /** Some agents send their whole history as one text that grows. */
  private withoutRepeatedStart(item: ReadItem): ReadItem {
    if (item.role !== 'user' || item.type !== 'text' || item.text.length < LONG_TEXT) return item;
    const before = this.latestUserText;
    this.latestUserText = item.text;
    const grew = before !== '' && item.text.length > before.length && item.text.startsWith(before);
    return grew ? { ...item, name: 'continued', text: item.text.slice(before.length) } : item;
  }

  /** Returns whether the item has now stood more often than in any call before. */
  private countOccurrence({ digest }: Fingerprint, occurrences: Occurrences): boolean {
    const times = occurrences.next(digest);
    if (times <= (this.timesShown.get(digest) ?? 0)) return false;
    this.timesShown.set(digest, times);
    return true;
  }

  /** The system prompt and the tools come first, wherever the client put them. */
  private partsOf(fields: Map<string, JsonNode>): Part[] {
    const settings = [...fields].filter(([name]) => !CONVERSATION_FIELDS.includes(name));
    const messages = [...fields].filter(([name]) => CONVERSATION_FIELDS.includes(name));
    return [
      ...settings.map(([name, node]) => this.partOf(name, node)),
      ...messages.flatMap(([name, node]) => {
        const isList = node.items?.some(({ kind }) => kind !== 'number');
        return (isList && node.items ? node.items : [node]).map((message) => this.partOf(name, message));
      }),
    ];
  }

  private partOf(field: string, node: JsonNode): Part {
    let read: ReadItem[] | undefined;
    const key = hash('sha256', `${field} ${node.toBytes()}`, 'base64');
    const known = this.fingerprintsByBytes.get(key);
    if (known) return { fingerprints: known, items: () => (read ??= itemsOfField(field, valueOf(node))) };

    const value = valueOf(node);
    const items = itemsOfField(field, value);
    const fingerprints = items.map(fingerprintOf);
    this.fingerprintsByBytes.set(key, fingerprints);
    // An item that is not new has been shown in another spelling.
    this.texts.add(items.map(({ source }) => source));
    return { fingerprints, items: () => items, unseen: { [field]: value } };
  }

  /** The items as they are printed, and one more if `whole` has text that no item has shown. */
  private show(items: ReadItem[], whole: unknown): Item[] {
    this.texts.add(items.map(({ source, name, id }) => [source, name, id]));
    const all = [...items, ...this.texts.detailsOf(whole)];
    return all.map(({ role, type, name, id, text, failed }) => ({ role, type, name, id, text, failed }));
  }

  private forgetIfFull(): void {
    if (this.timesShown.size + this.asked.size + this.fingerprintsByBytes.size <= MAX_REMEMBERED) return;
    this.timesShown.clear();
    this.asked.clear();
    this.latestSystem.clear();
    this.fingerprintsByBytes.clear();
  }
}

function itemsOfField(field: string, value: Payload): ReadItem[] {
  if (field === 'tools') return toolsItems(value);
  if (SYSTEM_FIELDS.includes(field)) return itemsOf(value, 'system').map((item) => ({ ...item, role: 'system' }));
  return CONVERSATION_FIELDS.includes(field) ? itemsOf(value, 'user') : [];
}

function fingerprintOf(item: Item): Fingerprint {
  const { role, type, name, id, text, failed } = item;
  // Clients give a tool call an id of their own, and move the white space around a reply.
  const identity = JSON.stringify([role, type, name, type === 'tool_call' ? null : id, failed, text.trim()]);
  return { digest: hash('sha256', identity, 'base64'), role, type, id, hasUserText: usersWords(item) !== '' };
}

export const offersTools = (items: Pick<Item, 'type'>[]): boolean => items.some(({ type }) => type === 'tools');

/** What all the calls of one conversation have in common: the user's first words. */
export const openingOf = (fingerprints: Fingerprint[]): string =>
  fingerprints.find(({ hasUserText }) => hasUserText)?.digest ?? '';
