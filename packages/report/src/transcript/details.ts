// The net under items.ts: whatever text it did not expect in a call still comes out, as an item named "details".
import { hash } from 'node:crypto';
import { isObject, stringifyExactly } from './exact-json.ts';
import type { ReadItem } from './items.ts';

/** Members that tie a call together. One is passed over only if its value is a single word. */
const PLUMBING =
  /^(type|role|object|status|model|modelVersion|user|id|\w+_id|responseId|(stop|finish)_reason|finishReason|obfuscation|system_fingerprint|service_tier|ttl)$/;
const WORD = /^[\w.:/@+=-]{1,1024}$/;
const PLAIN_NAME = /^[\w$.-]{0,64}$/;
const DIGEST_LENGTH = 44;

/** Past this all is forgotten, so a detail may be shown again. */
const MAX_REMEMBERED = 500_000;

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
      const isPlumbing = PLUMBING.test(name) && WORD.test(value);
      return isPlumbing || value.trim() === '' || this.keys.has(keyOf(value)) ? undefined : value;
    }
    if (Array.isArray(value)) {
      const members = value.map((member) => this.unshown(member, name)).filter((member) => member !== undefined);
      return members.length > 0 ? members : undefined;
    }
    if (!isObject(value)) return undefined;
    const members = Object.entries(value).flatMap(([memberName, member]) => {
      // A name can carry text too.
      const nameIsText = !PLAIN_NAME.test(memberName) && !this.keys.has(keyOf(memberName));
      const rest = nameIsText ? member : this.unshown(member, memberName);
      return rest === undefined ? [] : [[memberName, rest]];
    });
    return members.length > 0 ? Object.fromEntries(members) : undefined;
  }
}
