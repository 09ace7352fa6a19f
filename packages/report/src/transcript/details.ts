// The fallback for text that items.ts does not expect in a call. It comes out as an item named "details".
import { hash } from 'node:crypto';
import { isObject, stringifyExactly } from './exact-json.ts';
import type { ReadItem } from './items.ts';

/** Ids, types and the like. One is left out only if its value is a single word. */
const ID_AND_TYPE_FIELDS =
  /^(type|role|object|status|model|modelVersion|user|(user_|call_|tool_call_|tool_use_|item_|previous_response_)?id|responseId|(stop|finish)_reason|finishReason|obfuscation|system_fingerprint|service_tier|ttl)$/;
/** LiteLLM's ids for responses run to hundreds of characters. */
const WORD = /^[\w.:/@+=-]{1,1024}$/;
/** A model reads all of a schema, its names and numbers too. */
const SCHEMA_FIELDS = /schema$|^parameters$/i;
const PLAIN_NAME = /^[\w$.-]{0,64}$/;
const DIGEST_LENGTH = 44;

/** How many digests a reader keeps in one table. A full table is emptied, so something may be shown again. */
export const MAX_REMEMBERED = 500_000;

const keyOf = (text: string): string => (text.length < DIGEST_LENGTH ? text : hash('sha256', text, 'base64'));

/** Knows each text that an item has shown. */
export class ShownTexts {
  private readonly keys = new Set<string>();

  add(value: unknown): void {
    if (typeof value === 'string') this.keys.add(keyOf(value));
    else if (Array.isArray(value)) for (const member of value) this.add(member);
    else if (isObject(value)) this.add(Object.entries(value));
  }

  /** An item with all the text in `value` that has not been shown, each under the names that it stood under. */
  detailsOf(value: unknown): ReadItem[] {
    const rest = this.unshown(value, '');
    if (this.keys.size > MAX_REMEMBERED) this.keys.clear();
    if (rest === undefined) return [];
    this.add(rest);
    return [{ role: 'system', type: 'other', name: 'details', text: stringifyExactly(rest), source: rest }];
  }

  private unshown(value: unknown, name: string): unknown {
    if (typeof value === 'string') {
      const isId = ID_AND_TYPE_FIELDS.test(name) && WORD.test(value);
      return isId || value.trim() === '' || this.keys.has(keyOf(value)) ? undefined : value;
    }
    if (Array.isArray(value)) {
      const members = value.map((member) => this.unshown(member, name)).filter((member) => member !== undefined);
      return members.length > 0 ? members : undefined;
    }
    if (!isObject(value)) return undefined;
    if (SCHEMA_FIELDS.test(name)) {
      const key = keyOf(stringifyExactly(value));
      const wasShown = this.keys.has(key);
      this.keys.add(key);
      return wasShown ? undefined : value;
    }
    const members = Object.entries(value).flatMap(([memberName, member]) => {
      // A name can carry text too.
      const nameIsText = !PLAIN_NAME.test(memberName) && !this.keys.has(keyOf(memberName));
      const rest = nameIsText ? member : this.unshown(member, memberName);
      return rest === undefined ? [] : [[memberName, rest]];
    });
    return members.length > 0 ? Object.fromEntries(members) : undefined;
  }
}
