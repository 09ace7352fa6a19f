import type { JsonNode } from '../../json/json-node.ts';

/**
 * Schemas and a tool call's arguments are the client's own data: a property named `image_url` in one fetches nothing.
 */
const OPAQUE = new Set([
  'input_schema',
  'input_examples',
  'output_schema',
  'parameters',
  'schema',
  'input',
  'arguments',
  'action',
]);

/**
 * Visits each object that the upstream may act on, at any depth, parents first. The visitor may edit the object.
 * `holder` is the name of the member that holds the object, and is empty for the body.
 */
export function walkPrompt(
  body: JsonNode,
  opaque: ReadonlySet<string> = OPAQUE,
  visit: (object: JsonNode, holder: string) => void,
): void {
  const walk = (node: JsonNode, holder: string): void => {
    if (node.items) for (const item of node.items) walk(item, holder);
    if (!node.members) return;
    visit(node, holder);
    for (const [name, member] of node.members) {
      const isContainer = member.members ?? member.items;
      // At the top level no name is opaque: there, `input` is the prompt itself.
      if (isContainer && (node === body || !opaque.has(name))) walk(member, name);
    }
  };
  walk(body, '');
}
