// JSON.parse would hide a repeated name and round large numbers. This parser keeps each value's place in the text, so
// that what is checked is exactly what the upstream receives.
import { isUtf8 } from 'node:buffer';
import { quoted } from '@llm-proxy/base';
import { decodeString, JsonNode, type ByteString, type JsonKind } from './json-node.ts';

const MAX_DEPTH = 256;
/** Each value costs memory however short it is. The APIs' largest inputs, arrays of token ids, stay well below. */
const MAX_VALUES = 1_000_000;

/** The length up to which a string is scanned by a loop. */
const SHORT_STRING = 24;
// Plain characters and escapes inside a string. The repeat is bounded, since each round takes space on the engine's
// stack.
// eslint-disable-next-line no-control-regex
const STRING_RUN = /[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*){0,1024}/y;
const NUMBER = /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/y;

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const LETTER_F = 0x66;
const LETTER_N = 0x6e;
const LETTER_T = 0x74;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const LAST_ASCII = 0x7f;
const END_OF_TEXT = -1;

/** An agent sends these top-level members again with each call, byte for byte. */
const CACHED_MEMBERS = new Set(['tools', 'system', 'instructions', 'systemInstruction']);
/** Nothing of a larger document is cached, since a cached member keeps the document's whole text in memory. */
const LARGE_BYTES = 1024 * 1024;

/** Nothing of a document with more values is cached, since a member keeps its parent, and so every other node. */
const MAX_CACHED_VALUES = 20_000;

/**
 * Members of earlier documents that need not be parsed again. A parse takes them over, so no earlier tree may be in
 * use.
 */
export type MemberCache = Map<string, JsonNode>;

export class JsonError extends Error {}

/**
 * Parses JSON strictly. It also refuses what two parsers could read in two ways:
 * a name repeated in one object, and bytes that are not UTF-8. A `source` of over 1 MiB is emptied, to free its memory.
 */
export function parseJson(source: Buffer, cache?: MemberCache): JsonNode {
  if (!isUtf8(source)) throw new JsonError('it is not UTF-8');
  const text = source.toString('latin1');
  if (source.length <= LARGE_BYTES) return new Parser(text, cache).document();
  // Transferring the memory to a clone that nothing holds frees it at the next minor collection, not the next full one.
  structuredClone(source.buffer, { transfer: [source.buffer as ArrayBuffer] });
  return new Parser(text).document();
}

/** For bytes that came from `toBytes`. */
export const reparseJson = (source: ByteString): JsonNode => new Parser(source).document();

class Parser {
  private at = 0;
  private values = 0;

  constructor(
    private readonly text: ByteString,
    private readonly cache?: MemberCache,
  ) {}

  document(): JsonNode {
    try {
      const root = this.value(undefined, 1);
      if (this.peek() !== END_OF_TEXT) this.fail();
      return root;
    } finally {
      if (this.values > MAX_CACHED_VALUES) this.cache?.clear();
    }
  }

  private value(parent: JsonNode | undefined, depth: number): JsonNode {
    if (++this.values > MAX_VALUES) throw new JsonError(`it has more than ${MAX_VALUES} values`);
    const node = new JsonNode(kindOf(this.peek()), this.text, this.at, parent);
    if (node.kind === 'string') this.skipString();
    else if (node.kind === 'object') node.members = this.members(node, depth);
    else if (node.kind === 'array') node.items = this.items(node, depth);
    else if (node.kind === 'number') this.skip(NUMBER);
    else if (node.kind === 'null') this.skipWord('null');
    else this.skipWord(this.text[this.at] === 't' ? 'true' : 'false');
    node.end = this.at;
    return node;
  }

  private members(node: JsonNode, depth: number): Map<string, JsonNode> {
    const members = new Map<string, JsonNode>();
    let hasMore = this.open(depth, CLOSE_OBJECT);
    while (hasMore) {
      if (this.peek() !== QUOTE) this.fail();
      const nameStart = this.at;
      const name = this.name();
      if (this.peek() !== COLON) this.fail();
      this.at++;
      const count = members.size;
      const mayRepeat = depth === 1 && CACHED_MEMBERS.has(name);
      let member = mayRepeat ? this.takeFromCache(name, node) : undefined;
      if (!member) {
        member = this.value(node, depth + 1);
        member.nameStart = nameStart;
        // A number is not cached, since the same bytes could begin a longer number.
        if (mayRepeat && member.kind !== 'number') this.cache?.set(name, member);
      }
      members.set(name, member);
      if (members.size === count) throw new JsonError(`an object has the name ${quoted(name)} twice`);
      hasMore = this.next(CLOSE_OBJECT);
    }
    return members;
  }

  private takeFromCache(name: string, parent: JsonNode): JsonNode | undefined {
    const known = this.cache?.get(name);
    this.peek();
    if (!known?.moveTo(parent, this.text, this.at)) return undefined;
    this.at += known.end - known.start;
    return known;
  }

  private items(node: JsonNode, depth: number): JsonNode[] {
    const items: JsonNode[] = [];
    let hasMore = this.open(depth, CLOSE_ARRAY);
    while (hasMore) {
      items.push(this.value(node, depth + 1));
      hasMore = this.next(CLOSE_ARRAY);
    }
    return items;
  }

  /** Steps into a container, and says whether it holds anything. */
  private open(depth: number, close: number): boolean {
    if (depth > MAX_DEPTH) throw new JsonError(`it is nested more than ${MAX_DEPTH} deep`);
    this.at++;
    if (this.peek() !== close) return true;
    this.at++;
    return false;
  }

  /** Steps over a comma or the container's end, and says whether another value follows. */
  private next(close: number): boolean {
    const code = this.peek();
    if (code !== COMMA && code !== close) this.fail();
    this.at++;
    return code === COMMA;
  }

  private name(): string {
    const start = this.at;
    if (this.skipShortString()) return this.text.slice(start + 1, this.at - 1);
    this.skipString();
    return decodeString(this.text.slice(start, this.at));
  }

  /** Most strings are a word or two of plain ASCII, for which a loop is quicker than starting a pattern. */
  private skipShortString(): boolean {
    const end = Math.min(this.at + SHORT_STRING, this.text.length);
    for (let at = this.at + 1; at < end; at++) {
      const code = this.text.charCodeAt(at);
      if (code === QUOTE) {
        this.at = at + 1;
        return true;
      }
      if (code === BACKSLASH || code < SPACE || code > LAST_ASCII) return false;
    }
    return false;
  }

  private skipString(): void {
    if (this.skipShortString()) return;
    this.at++;
    let before = -1;
    while (this.text.charCodeAt(this.at) !== QUOTE) {
      // No progress means a control character, a bad escape or the end of the text.
      if (this.at === before) this.fail();
      before = this.at;
      this.skip(STRING_RUN);
    }
    this.at++;
  }

  private skip(pattern: RegExp): void {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) this.fail();
    this.at = pattern.lastIndex;
  }

  private skipWord(word: string): void {
    if (!this.text.startsWith(word, this.at)) this.fail();
    this.at += word.length;
  }

  /** Skips white space, and returns the next character without taking it. */
  private peek(): number {
    while (this.at < this.text.length) {
      const code = this.text.charCodeAt(this.at);
      if (code !== SPACE && code !== LINE_FEED && code !== CARRIAGE_RETURN && code !== TAB) return code;
      this.at++;
    }
    return END_OF_TEXT;
  }

  private fail(): never {
    throw new JsonError(
      this.at < this.text.length ? `it is not valid JSON at byte ${this.at}` : 'it ends before its JSON does',
    );
  }
}

function kindOf(code: number): JsonKind {
  if (code === QUOTE) return 'string';
  if (code === OPEN_OBJECT) return 'object';
  if (code === OPEN_ARRAY) return 'array';
  if (code === LETTER_T || code === LETTER_F) return 'boolean';
  return code === LETTER_N ? 'null' : 'number';
}
