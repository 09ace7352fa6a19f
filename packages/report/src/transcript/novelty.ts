// Each call repeats the conversation so far. This tells what in it is new.
import { hash } from 'node:crypto';
import type { Item } from '@llm-proxy/audit';
import type { JsonNode, Payload } from '@llm-proxy/host';
import { ShownTexts } from './details.ts';
import { treeOf, valueOf } from './exact-json.ts';
import { itemsOf, otherItem, toolsItems, type ReadItem } from './items.ts';
import { usersWords } from './reminders.ts';
import { readReply } from './replies.ts';

/** Past this all is forgotten, and the next call is shown whole. */
const MAX_REMEMBERED = 500_000;

const SYSTEM_FIELDS = ['system', 'instructions', 'systemInstruction'];
const CONVERSATION_FIELDS = ['messages', 'input', 'contents', 'prompt', 'suffix'];

/** What is remembered of an item, in place of its text. */
export interface Mark {
  digest: string;
  role: Item['role'];
  type: Item['type'];
  id?: string;
  /** It has words of the user's, and not only an agent's reminder. */
  isUsers: boolean;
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
  marks: Mark[];
  /** The id of the reply that it continues, if it sends only what it adds. */
  continues?: string;
}

export interface NewInReply {
  items: Item[];
  marks: Mark[];
  id?: string;
}

/** A top-level field of a request, or one message of it. It is read only when that is needed. */
interface Part {
  marks: Mark[];
  items: () => ReadItem[];
  /** Its value, if these bytes have not been seen before. */
  unseen?: unknown;
}

export class Novelty {
  /** By an item's digest, the most times that it has stood in one conversation. */
  private readonly timesShown = new Map<string, number>();
  /** A digest of each conversation so far up to each message that the model had to answer. */
  private readonly asked = new Set<string>();
  private readonly marksByBytes = new Map<string, Mark[]>();
  private readonly texts = new ShownTexts();

  inRequest(bytes: Buffer, occurrences: Occurrences): NewInRequest {
    this.forgetIfFull();
    const body = treeOf(bytes);
    if (!body?.members) return { items: this.show([otherItem(bytes.toString(), 'user')], undefined), marks: [] };
    const parts = this.partsOf(body.members);
    const marks = parts.flatMap((part) => part.marks);
    const continues = body.get('previous_response_id')?.text;
    const isNew = this.judge(marks, occurrences, continues !== undefined);

    const items: ReadItem[] = [];
    let next = 0;
    for (const part of parts) {
      for (const at of part.marks.keys()) {
        const item = isNew[next++] ? part.items()[at] : undefined;
        if (item) items.push(item);
      }
    }
    const unseen = parts.flatMap((part) => part.unseen ?? []);
    return { items: this.show(items, unseen), marks, continues };
  }

  /** All of a reply is new. The next request will repeat it. */
  inReply(bytes: Buffer, occurrences: Occurrences): NewInReply {
    const { items, whole, id } = readReply(bytes.toString());
    const marks = items.map(markOf);
    for (const mark of marks) this.countOccurrence(mark, occurrences);
    return { items: this.show(items, whole), marks, id };
  }

  /**
   * An item is new if it has not yet stood this often in a conversation. What follows the model's last word is new even
   * if its like was said before, such as a second "yes" after the history was compacted.
   */
  private judge(marks: Mark[], occurrences: Occurrences, sendsOnlyNews: boolean): boolean[] {
    const lastAnswer = marks.findLastIndex(({ role }) => role === 'assistant');
    const lastAsked = marks.findLastIndex(({ role }) => role !== 'system');
    let history = '';
    return marks.map((mark, at) => {
      const isMoreFrequent = this.countOccurrence(mark, occurrences);
      if (mark.role === 'system') return isMoreFrequent;
      history += mark.digest;
      if (at <= lastAnswer) return isMoreFrequent || sendsOnlyNews;
      history = hash('sha256', history, 'base64');
      const wasAsked = this.asked.has(history);
      this.asked.add(history);
      return isMoreFrequent || sendsOnlyNews || !wasAsked || at === lastAsked;
    });
  }

  /** Returns whether the item has now stood more often than in any call before. */
  private countOccurrence({ digest }: Mark, occurrences: Occurrences): boolean {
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
    const known = this.marksByBytes.get(key);
    if (known) return { marks: known, items: () => (read ??= itemsOfField(field, valueOf(node))) };

    const value = valueOf(node);
    const items = itemsOfField(field, value);
    const marks = items.map(markOf);
    this.marksByBytes.set(key, marks);
    // An item that is not new has been shown in another spelling.
    this.texts.add(items.map(({ source }) => source));
    return { marks, items: () => items, unseen: { [field]: value } };
  }

  /** The items as they are printed, and one more if `whole` has text that no item has shown. */
  private show(items: ReadItem[], whole: unknown): Item[] {
    this.texts.add(items.map(({ source, name, id }) => [source, name, id]));
    const all = [...items, ...this.texts.detailsOf(whole)];
    return all.map(({ role, type, name, id, text, failed }) => ({ role, type, name, id, text, failed }));
  }

  private forgetIfFull(): void {
    if (this.timesShown.size + this.asked.size + this.marksByBytes.size <= MAX_REMEMBERED) return;
    this.timesShown.clear();
    this.asked.clear();
    this.marksByBytes.clear();
  }
}

function itemsOfField(field: string, value: Payload): ReadItem[] {
  if (field === 'tools') return toolsItems(value);
  if (SYSTEM_FIELDS.includes(field)) return itemsOf(value, 'system').map((item) => ({ ...item, role: 'system' }));
  return CONVERSATION_FIELDS.includes(field) ? itemsOf(value, 'user') : [];
}

function markOf(item: Item): Mark {
  const { role, type, name, id, text, failed } = item;
  // Clients give a tool call an id of their own, and move the white space around a reply.
  const identity = JSON.stringify([role, type, name, type === 'tool_call' ? null : id, failed, text.trim()]);
  return { digest: hash('sha256', identity, 'base64'), role, type, id, isUsers: usersWords(item) !== '' };
}
