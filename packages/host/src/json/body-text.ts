import { encode, type ByteString, type JsonNode } from './json-node.ts';
import { reparseJson } from './parse-json.ts';

/** A JSON object as the text of its members. Those are spans of what the client sent, so a large one is never copied whole. */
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

  /** The whole, in order. */
  get pieces(): ByteString[] {
    const pieces = ['{'];
    for (const [name, value] of this.members) pieces.push(`${pieces.length > 1 ? ',' : ''}${encode(name)}:`, value);
    pieces.push('}');
    return pieces;
  }

  /** A copy in which `edit` has changed or added to an object of the named members alone. */
  edited(names: string[], edit: (object: JsonNode) => void): BodyText {
    const some = new BodyText(new Map([...this.members].filter(([name]) => names.includes(name))));
    const object = reparseJson(some.pieces.join(''));
    edit(object);
    return BodyText.of(object, this);
  }
}
