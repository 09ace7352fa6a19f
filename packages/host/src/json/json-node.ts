export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

/**
 * Bytes, held one to a character as latin1 gives them. Slicing and joining these copies nothing and stays in
 * JavaScript.
 */
export type ByteString = string;

const NOT_PLAIN = /[\\\x80-\xff]/;
const NOT_ASCII = /[\x80-\uffff]/;

export function decodeString(literal: ByteString): string {
  return NOT_PLAIN.test(literal)
    ? (JSON.parse(Buffer.from(literal, 'latin1').toString()) as string)
    : literal.slice(1, -1);
}

export function encode(value: unknown): ByteString {
  const json = JSON.stringify(value);
  return NOT_ASCII.test(json) ? Buffer.from(json).toString('latin1') : json;
}

/**
 * A JSON value as a span of the bytes it came in. Only the containers that were edited are written anew,
 * so a 20-digit integer, an odd escape or a large image reaches the upstream exactly as it was sent.
 */
export class JsonNode {
  end = 0;
  /** If the node is a member of an object: where its name begins in the source. */
  nameStart = 0;
  members: Map<string, JsonNode> | undefined;
  items: JsonNode[] | undefined;
  private edited = false;
  /** If the node is a renamed member: its new name and the colon. */
  private label: ByteString | undefined;

  constructor(
    readonly kind: JsonKind,
    private readonly source: ByteString,
    readonly start: number,
    private parent: JsonNode | undefined,
  ) {}

  get text(): string | undefined {
    return this.kind === 'string' ? decodeString(this.toBytes()) : undefined;
  }

  get number(): number | undefined {
    return this.kind === 'number' ? Number(this.toBytes()) : undefined;
  }

  get isTrue(): boolean {
    return this.kind === 'boolean' && this.end - this.start === 'true'.length;
  }

  /** A member, unless it is missing or null: the APIs treat those alike. */
  get(name: string): JsonNode | undefined {
    const member = this.members?.get(name);
    return member?.kind === 'null' ? undefined : member;
  }

  /** Sets a member of an object. The new value is for writing out, not for reading back. */
  set(name: string, value: unknown): void {
    const label = `${encode(name)}:`;
    const json = encode(value);
    const node = new JsonNode('null', label + json, label.length, this);
    node.end = label.length + json.length;
    this.members?.set(name, node);
    this.markEdited();
  }

  rename(from: string, to: string): void {
    const member = this.members?.get(from);
    if (!member) return;
    member.label = `${encode(to)}:`;
    this.delete(from);
    this.members?.set(to, member);
  }

  delete(name: string): void {
    if (this.members?.delete(name)) this.markEdited();
  }

  keepItems(keep: (item: JsonNode) => boolean): void {
    const kept = this.items?.filter(keep);
    if (kept?.length === this.items?.length) return;
    this.items = kept;
    this.markEdited();
  }

  /**
   * Reuses this node in another document, if it is unedited and `source` has the same bytes at `at`. Returns whether
   * so.
   */
  moveTo(parent: JsonNode, source: ByteString, at: number): boolean {
    if (this.edited || this.label) return false;
    const length = this.end - this.start;
    if (source.slice(at, at + length) !== this.toBytes()) return false;
    this.parent = parent;
    return true;
  }

  toBytes(): ByteString {
    if (!this.edited) return this.source.slice(this.start, this.end);
    if (!this.members) return `[${this.items?.map((item) => item.toBytes()).join(',')}]`;
    let bytes = '';
    for (const member of this.members.values()) {
      const label = member.label ?? member.source.slice(member.nameStart, member.start);
      bytes += (bytes === '' ? '' : ',') + label + member.toBytes();
    }
    return `{${bytes}}`;
  }

  private markEdited(): void {
    if (this.edited) return;
    this.edited = true;
    this.parent?.markEdited();
  }
}
