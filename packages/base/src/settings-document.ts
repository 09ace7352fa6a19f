import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Document,
  type Node,
  type YAMLError,
} from 'yaml';
import { nearest } from './nearest.ts';
import { tidyPasted } from './pasted-text.ts';
import { printable, quoted } from './text.ts';
import { UsageError } from './user-error.ts';

const MOST_KEYS_LISTED = 10;

export interface Member {
  key: Node;
  value: Node;
}

/** A YAML or JSON file. Each error names its line, and never repeats a value, which may be a secret. */
export class SettingsDocument {
  /** Missing when the file holds only comments and white space. */
  readonly root: Node | undefined;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    private readonly path: string,
    given: string,
  ) {
    const text = tidyPasted(given);
    // In the failsafe schema every scalar is text, so `0123` and `no` reach a header as they were written.
    this.document = parseDocument(text, { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false });
    const unreadable = text.indexOf('\uFFFD');
    if (unreadable !== -1) this.failAt(unreadable, 'This is in neither UTF-8 nor UTF-16. Save the file as UTF-8.');
    const problem = this.document.errors[0] ?? this.document.warnings[0];
    if (problem) this.failAt(...explain(problem, text));
    const { contents } = this.document;
    this.root = contents && !this.isBlank(contents) ? contents : undefined;
  }

  fail(node: Node | undefined, message: string): never {
    return this.failAt(node?.range?.[0] ?? 0, message);
  }

  /** `known` lists the keys that may occur; without it any may. */
  members(given: Node, what: string, known?: string[]): Map<string, Member> {
    const node = this.resolve(given);
    if (!isMap<Node, Node | null>(node)) this.fail(given, `${what} must be a mapping, with lines like "name: value".`);
    const members = new Map<string, Member>();
    for (const { key, value } of node.items) {
      const name = this.text(key ?? node, 'A key');
      // YAML takes a line with no colon, such as `Authorization Bearer x`, as a key. So only a plain name is shown.
      const shown = /^(?!sk-)[\w-]{1,40}$/.test(name) ? ` ${quoted(name)}` : '';
      if (known && !known.includes(name)) this.fail(key, `Unknown key${shown}. ${suggest(name, known)}`);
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
    return this.exactText(given)?.trim() || this.fail(given, `${what} must be one piece of text, and not empty.`);
  }

  /** Undefined for a list or a mapping. */
  exactText(given: Node): string | undefined {
    const node = this.resolve(given);
    return isScalar(node) ? String(node.value ?? '') : undefined;
  }

  isMapping(given: Node): boolean {
    return isMap(this.resolve(given));
  }

  /** Whether nothing was written there, or `null`. */
  isBlank(node: Node): boolean {
    return isScalar(node) && node.type === 'PLAIN' && ['', 'null'].includes(String(node.value ?? ''));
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

function suggest(name: string, known: string[]): string {
  if (/^\/[/*]/.test(name)) return 'In YAML a comment begins with #.';
  const all = known.length <= MOST_KEYS_LISTED ? ` The keys here are ${known.join(', ')}.` : '';
  return `The nearest is "${nearest(name, known)}".${all}`;
}

/** The offset of a syntax error's likely cause, and a message for it. */
function explain({ code, pos: [offset] }: YAMLError, text: string): [number, string] {
  const fence = /^[ \t]*```/m.exec(text);
  if (fence) return [fence.index, 'This is a Markdown fence. Keep only what stands between the fences.'];
  const comment = /^[ \t]*\/\//m.exec(text);
  if (comment && !text.trimStart().startsWith('{')) return [comment.index, 'In YAML a comment begins with #.'];
  if (code === 'DUPLICATE_KEY') return [offset, 'This key is given twice. Keep one, with a list if it repeats.'];
  const cause = code === 'TAB_AS_INDENT' ? 'a tab is used to indent' : code.toLowerCase().replaceAll('_', ' ');
  return [
    offset,
    `This is not valid YAML or JSON (${cause}). Indent with spaces, and quote values that hold * : { or #.`,
  ];
}
