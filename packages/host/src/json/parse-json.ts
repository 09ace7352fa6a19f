import { isUtf8 } from 'node:buffer';
import { quoted } from '@llm-proxy/base';
import { decodeString, JsonNode, type ByteString, type JsonKind } from './json-node.ts';

const MAX_DEPTH = 256;
/** Each value costs memory however short it is. The APIs' largest inputs, arrays of token ids, stay well below. */
const MAX_VALUES = 1_000_000;

const SHORT_STRING = 24;
// The repeat is bounded because each round takes space on the engine's stack.
// eslint-disable-next-line no-control-regex
const STRING_RUN = /[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*){0,1024}/y;
const NUMBER = /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/y;

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** An agent sends these again with each call, byte for byte. */
const REPEATED = new Set(['tools', 'system', 'instructions', 'systemInstruction']);
/** Nothing of a larger document is remembered, since a member keeps all of it in memory. */
const LARGE_BYTES = 1024 * 1024;

/** Nor of one with more values, since a member keeps its parent, and so every node of the document. */
const MAX_REMEMBERED_VALUES = 20_000;

/** The last document's repeated members, which need not be parsed again. Its tree must no longer be in use. */
export type Recent = Map<string, JsonNode>;

export class JsonError extends Error {}

/**
 * Parses JSON strictly. It also refuses what two parsers could read in two ways:
 * a name repeated in one object, and bytes that are not UTF-8. A `source` of over 1 MiB is used up.
 */
export function parseJson(source: Buffer, recent?: Recent): JsonNode {
  if (!isUtf8(source)) throw new JsonError('it is not UTF-8');
  const text = source.toString('latin1');
  if (source.length <= LARGE_BYTES) return new Parser(text, recent).document();
  // Handed to an object that nothing holds, its memory goes at the next small collection, and not the next full one.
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
    private readonly recent?: Recent,
  ) {}

  document(): JsonNode {
    try {
      const root = this.value(undefined, 1);
      if (this.peek() !== -1) this.fail();
      return root;
    } finally {
      if (this.values > MAX_REMEMBERED_VALUES) this.recent?.clear();
    }
  }

  private value(parent: JsonNode | undefined, depth: number): JsonNode {
    if (++this.values > MAX_VALUES) throw new JsonError(`it has more than ${MAX_VALUES} values`);
    const node = new JsonNode(kindOf(this.peek()), this.text, this.at, parent);
    if (node.kind === 'string') this.skipString();
    else if (node.kind === 'object') node.members = this.members(node, depth);
    else if (node.kind === 'array') node.items = this.items(node, depth);
    else if (node.kind === 'number') this.skip(NUMBER);
    else this.skipWord(node.kind === 'null' ? 'null' : this.text[this.at] === 't' ? 'true' : 'false');
    node.end = this.at;
    return node;
  }

  private members(node: JsonNode, depth: number): Map<string, JsonNode> {
    const members = new Map<string, JsonNode>();
    for (let more = this.open(depth, CLOSE_OBJECT); more; more = this.next(CLOSE_OBJECT)) {
      if (this.peek() !== QUOTE) this.fail();
      const nameStart = this.at;
      const name = this.name();
      if (this.peek() !== COLON) this.fail();
      this.at++;
      const count = members.size;
      const mayRepeat = depth === 1 && REPEATED.has(name);
      let member = mayRepeat ? this.repeated(name, node) : undefined;
      if (!member) {
        member = this.value(node, depth + 1);
        member.nameStart = nameStart;
        // The same bytes could begin a longer number.
        if (mayRepeat && member.kind !== 'number') this.recent?.set(name, member);
      }
      members.set(name, member);
      if (members.size === count) throw new JsonError(`an object has the name ${quoted(name)} twice`);
    }
    return members;
  }

  private repeated(name: string, parent: JsonNode): JsonNode | undefined {
    const known = this.recent?.get(name);
    this.peek();
    if (!known?.moveTo(parent, this.text, this.at)) return undefined;
    this.at += known.end - known.start;
    return known;
  }

  private items(node: JsonNode, depth: number): JsonNode[] {
    const items: JsonNode[] = [];
    for (let more = this.open(depth, CLOSE_ARRAY); more; more = this.next(CLOSE_ARRAY)) {
      items.push(this.value(node, depth + 1));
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
      if (code === QUOTE) this.at = at + 1;
      if (code === QUOTE || code === BACKSLASH || code < 0x20 || code > 0x7f) return code === QUOTE;
    }
    return false;
  }

  private skipString(): void {
    if (this.skipShortString()) return;
    this.at++;
    for (let before = -1; this.text.charCodeAt(this.at) !== QUOTE; this.skip(STRING_RUN)) {
      if (this.at === before) this.fail();
      before = this.at;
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

  /** The next character that is not white space, or -1 at the end. */
  private peek(): number {
    for (; this.at < this.text.length; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (code !== 32 && code !== 10 && code !== 13 && code !== 9) return code;
    }
    return -1;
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
  if (code === 116 || code === 102) return 'boolean';
  return code === 110 ? 'null' : 'number';
}
