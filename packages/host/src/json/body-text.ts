import { encode, type ByteString, type JsonNode } from './json-node.ts';
import { reparseJson } from './parse-json.ts';

/** A JSON object, kept as the text of each member. The texts are spans of what the client sent, and are not copied. */
export class BodyText {
  private constructor(private readonly members: ReadonlyMap<string, ByteString>) {}

  static of(object: JsonNode, base?: BodyText): BodyText {
    const members = new Map(base?.members);
    for (const [name, member] of object.members ?? []) members.set(name, member.toBytes());
    return new BodyText(members);
  }

  get(name: string): ByteString | undefined {
    return this.members.get(name);
  }

  /** The strings that, joined, are the object's JSON. */
  get pieces(): ByteString[] {
    const pieces = ['{'];
    for (const [name, value] of this.members) {
      const comma = pieces.length > 1 ? ',' : '';
      pieces.push(`${comma}${encode(name)}:`, value);
    }
    pieces.push('}');
    return pieces;
  }

  /**
   * A copy with the changes of `edit`. Only the named members are parsed for it, and it can set but not delete them.
   */
  edited(names: string[], edit: (object: JsonNode) => void): BodyText {
    const selected = new BodyText(new Map([...this.members].filter(([name]) => names.includes(name))));
    const object = reparseJson(selected.pieces.join(''));
    edit(object);
    return BodyText.of(object, this);
  }
}
