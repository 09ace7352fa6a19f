export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

const OPEN_OBJECT = Buffer.from('{');
const CLOSE_OBJECT = Buffer.from('}');
const OPEN_ARRAY = Buffer.from('[');
const CLOSE_ARRAY = Buffer.from(']');
const COMMA = Buffer.from(',');

/**
 * A JSON value as a span of the bytes it came in. Only the containers that were edited are written anew,
 * so a 20-digit integer, an odd escape or a large image reaches the upstream exactly as it was sent.
 */
export class JsonNode {
  end = 0;
  members: Map<string, JsonNode> | undefined;
  items: JsonNode[] | undefined;
  private edited = false;

  constructor(
    readonly kind: JsonKind,
    private readonly source: Buffer,
    readonly start: number,
    private readonly parent: JsonNode | undefined,
  ) {}

  /** The bytes as they came, whatever was edited since. */
  get raw(): Buffer {
    return this.source.subarray(this.start, this.end);
  }

  get text(): string | undefined {
    if (this.kind !== 'string') return undefined;
    const literal = this.literal();
    return literal.includes('\\') ? (JSON.parse(literal) as string) : literal.slice(1, -1);
  }

  get number(): number | undefined {
    return this.kind === 'number' ? Number(this.literal()) : undefined;
  }

  get isTrue(): boolean {
    return this.kind === 'boolean' && this.end - this.start === 4;
  }

  /** A member, unless it is missing or null: the APIs treat those alike. */
  get(name: string): JsonNode | undefined {
    const member = this.members?.get(name);
    return member?.kind === 'null' ? undefined : member;
  }

  /** Sets a member of an object. The new value is for writing out, not for reading back. */
  set(name: string, value: unknown): void {
    const bytes = Buffer.from(JSON.stringify(value));
    const node = new JsonNode('null', bytes, 0, this);
    node.end = bytes.length;
    this.members?.set(name, node);
    this.touch();
  }

  delete(name: string): void {
    if (this.members?.delete(name)) this.touch();
  }

  keepItems(keep: (item: JsonNode) => boolean): void {
    const kept = this.items?.filter(keep);
    if (kept?.length === this.items?.length) return;
    this.items = kept;
    this.touch();
  }

  toBytes(): Buffer {
    const pieces: Buffer[] = [];
    this.write(pieces);
    return Buffer.concat(pieces);
  }

  private literal(): string {
    return this.source.toString('utf8', this.start, this.end);
  }

  private touch(): void {
    if (this.edited) return;
    this.edited = true;
    this.parent?.touch();
  }

  private write(pieces: Buffer[]): void {
    if (!this.edited) {
      pieces.push(this.raw);
      return;
    }
    const opened = pieces.push(this.members ? OPEN_OBJECT : OPEN_ARRAY);
    for (const [name, child] of this.members ?? this.items?.entries() ?? []) {
      if (pieces.length > opened) pieces.push(COMMA);
      if (this.members) pieces.push(Buffer.from(`${JSON.stringify(name)}:`));
      child.write(pieces);
    }
    pieces.push(this.members ? CLOSE_OBJECT : CLOSE_ARRAY);
  }
}
