import type { JsonNode } from '../../json/json-node.ts';

/** Schemas and a tool call's arguments are the client's own data: a property named `image_url` in one fetches nothing. */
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
 * `holder` is the name of the member that it stands in, and empty for the body.
 */
export function walkPrompt(
  node: JsonNode,
  visit: (object: JsonNode, holder: string) => void,
  holder = '',
  isBody = true,
): void {
  if (node.items) for (const item of node.items) walkPrompt(item, visit, holder, false);
  if (!node.members) return;
  visit(node, holder);
  for (const [name, member] of node.members) {
    if ((member.members ?? member.items) && (isBody || !OPAQUE.has(name))) walkPrompt(member, visit, name, false);
  }
}
