// JSON.parse rounds a long number, and a tool's argument must be shown as it was sent.
import { JsonError, reparseJson, type JsonNode, type Payload } from '@llm-proxy/host';

/** A number that JavaScript would write back differently. */
class NumberText {
  constructor(readonly digits: string) {}
}

/** Undefined if the bytes are not JSON, or are JSON that the proxy would refuse in a request. */
export function treeOf(bytes: Buffer): JsonNode | undefined {
  try {
    return reparseJson(bytes.toString('latin1'));
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}

export function parseExactly(text: string): Payload {
  const tree = treeOf(Buffer.from(text));
  return tree && valueOf(tree);
}

export const valueOf = (node: JsonNode): Payload => plainValueOf(node) as Payload;

function plainValueOf(node: JsonNode): unknown {
  if (node.members) return Object.fromEntries([...node.members].map(([name, member]) => [name, plainValueOf(member)]));
  if (node.items) return node.items.map(plainValueOf);
  if (node.kind === 'string') return node.text;
  if (node.kind === 'number')
    return String(node.number) === node.toBytes() ? node.number : new NumberText(node.toBytes());
  return node.kind === 'null' ? null : node.isTrue;
}

export const isObject = (value: unknown): value is NonNullable<Payload> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof NumberText);

export function stringifyExactly(value: unknown): string {
  if (value instanceof NumberText) return value.digits;
  if (Array.isArray(value)) return `[${value.map(stringifyExactly).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value ?? null);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${stringifyExactly(member)}`).join(',')}}`;
}
