import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, type Document, type Node } from 'yaml';
import { printable, quoted } from './text.ts';
import { UsageError } from './user-error.ts';

export interface Member {
  key: Node;
  value: Node;
}

/** A YAML or JSON file whose every complaint names its line. None repeats a value, which may be a secret. */
export class RulesDocument {
  readonly root: Node;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    private readonly path: string,
    text: string,
  ) {
    // In the failsafe schema every scalar is text, so `0123` and `no` reach a header as they were written.
    const options = { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false } as const;
    this.document = parseDocument(text.replace(/\r\n?/g, '\n'), options);
    const [problem] = [...this.document.errors, ...this.document.warnings];
    if (problem) {
      const cause =
        problem.code === 'TAB_AS_INDENT' ? 'a tab is used to indent' : problem.code.toLowerCase().replaceAll('_', ' ');
      this.failAt(
        problem.pos[0],
        `This is not valid YAML or JSON (${cause}). Indent with spaces, and quote values that hold * : { or #.`,
      );
    }
    this.root = this.document.contents ?? this.failAt(0, 'The file is empty. It needs a "hosts" list.');
  }

  fail(node: Node, message: string): never {
    return this.failAt(node.range?.[0] ?? 0, message);
  }

  /** `known` lists the keys that may occur; without it any may. */
  members(given: Node, what: string, known?: string[]): Map<string, Member> {
    const node = this.resolve(given);
    if (!isMap<Node, Node | null>(node)) this.fail(given, `${what} must be a mapping of names to values.`);
    const members = new Map<string, Member>();
    for (const { key, value } of node.items) {
      const name = this.text(key ?? node, 'A key');
      // A line such as `Authorization Bearer x` is all key.
      const shown = /^[\w-]{1,40}$/.test(name) ? ` ${quoted(name)}` : '';
      if (known && !known.includes(name)) this.fail(key, `Unknown key${shown}. The keys here are ${known.join(', ')}.`);
      members.set(name, { key, value: value ?? this.fail(key, `The key${shown} has no value.`) });
    }
    return members;
  }

  /** One value counts as a list of one. */
  list(given: Node): Node[] {
    const node = this.resolve(given);
    return isSeq<Node>(node) ? node.items : [node];
  }

  text(given: Node, what: string): string {
    // YAML reads an unquoted *.example.com as an alias, though nobody means it as one.
    if (isAlias(given) && given.source.startsWith('.')) return `*${given.source}`;
    const node = this.resolve(given);
    const text = isScalar(node) ? String(node.value ?? '').trim() : '';
    return text || this.fail(given, `${what} must be one piece of text, and not empty.`);
  }

  private resolve(node: Node): Node {
    return isAlias(node)
      ? (node.resolve(this.document) ?? this.fail(node, 'This alias has no anchor. Quote a value that begins with *.'))
      : node;
  }

  private failAt(offset: number, message: string): never {
    throw new UsageError(`${printable(this.path)}, line ${Math.max(1, this.lines.linePos(offset).line)}: ${message}`);
  }
}
