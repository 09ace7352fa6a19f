// Each call repeats the conversation so far. This tells what in it is new.
import { hash } from 'node:crypto';
import type { Item } from '@llm-proxy/audit';
import type { Payload } from '../apis/reading.ts';
import type { BodyText } from '../json/body-text.ts';
import type { ByteString } from '../json/json-node.ts';
import { reparseJson } from '../json/parse-json.ts';
import { itemsOf, toolsItem } from './items.ts';

/** Past this all is forgotten, and the next call is stored whole. */
const MAX_REMEMBERED = 200_000;

const READERS: Record<string, (value: Payload) => Item[]> = {
  ...Object.fromEntries(
    ['system', 'instructions', 'systemInstruction'].map((name) => [
      name,
      (value: Payload) => itemsOf(value, 'system').map((item): Item => ({ ...item, role: 'system' })),
    ]),
  ),
  tools: toolsItem,
  ...Object.fromEntries(
    ['messages', 'input', 'contents', 'prompt'].map((name) => [name, (value: Payload) => itemsOf(value, 'user')]),
  ),
};
const LISTS = ['messages', 'input', 'contents'];

/** Clients give a call an id of their own, and move the white space around a reply. */
const digestOf = ({ role, type, name, id, text }: Item): string =>
  hash('sha256', `${role} ${type} ${name} ${type === 'tool_call' ? '' : id} ${text.trim()}`, 'base64');

/** One call's view of the conversation. The second "go on" in it is new, though the first is known. */
export class Occurrences {
  private readonly counts = new Map<string, number>();

  next(digest: string): number {
    const count = (this.counts.get(digest) ?? 0) + 1;
    this.counts.set(digest, count);
    return count;
  }
}

export interface News {
  items: Item[];
  /** To be called once they are stored. */
  remember: () => void;
}

export class Novelty {
  /** By an item's digest, the most times that it has stood in one conversation. */
  private readonly stored = new Map<string, number>();
  /** The items' digests by the digest of a message's bytes, so that a known message is not read again. */
  private readonly read = new Map<string, string[]>();

  inRequest(body: BodyText, occurrences: Occurrences): News {
    if (this.stored.size + this.read.size > MAX_REMEMBERED) for (const map of [this.stored, this.read]) map.clear();
    // Such a call sends only what it adds, so nothing in it is a repeat.
    const continues = (body.get('previous_response_id') ?? 'null') !== 'null';
    const found = Object.entries(READERS).flatMap(([field, reader]) => {
      const [value, isList] = [body.get(field), LISTS.includes(field)];
      if (value === undefined) return [];
      const parts = (isList && reparseJson(value).items?.map((item) => item.toBytes())) || [value];
      return parts.flatMap((part) => this.newIn(part, field, reader, occurrences, continues && isList));
    });
    return this.newsOf(found);
  }

  /** All of a reply is new. The next request will repeat it. */
  inReply(items: Item[], occurrences: Occurrences): News {
    return this.newsOf(
      items
        .map((item) => ({ item, digest: digestOf(item) }))
        .map((one) => ({ ...one, count: occurrences.next(one.digest) })),
    );
  }

  private newIn(
    part: ByteString,
    field: string,
    reader: (value: Payload) => Item[],
    occurrences: Occurrences,
    all: boolean,
  ): Found[] {
    const bytes = Buffer.from(part, 'latin1');
    const key = field + hash('sha256', bytes, 'base64');
    let items: Item[] | undefined;
    const readItems = (): Item[] => (items ??= reader(JSON.parse(bytes.toString()) as Payload));
    const digests = this.read.get(key) ?? readItems().map(digestOf);
    this.read.set(key, digests);
    return digests.flatMap((digest, at) => {
      const count = occurrences.next(digest);
      const item = (all || count > (this.stored.get(digest) ?? 0)) && readItems()[at];
      return item ? [{ item, digest, count }] : [];
    });
  }

  private newsOf(found: Found[]): News {
    const remember = (): void => {
      for (const { digest, count } of found) this.stored.set(digest, Math.max(count, this.stored.get(digest) ?? 0));
    };
    return { items: found.map(({ item }) => item), remember };
  }
}

interface Found {
  item: Item;
  digest: string;
  count: number;
}
