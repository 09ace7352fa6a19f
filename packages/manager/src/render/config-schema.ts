import { FILE_OPTIONS } from '../options/declared.ts';
import { helpOf, keyOf, type Option } from '../options/option.ts';

/** The JSON Schema of a config file, for editors. The reader checks more than a schema can. */
export function renderConfigSchema(): string {
  const properties = Object.values<Option>(FILE_OPTIONS).map((option) => [
    keyOf(option),
    { description: helpOf(option), ...schemaOf(option) },
  ]);
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'llm-proxy-manager config file',
    type: 'object',
    properties: { $schema: { type: 'string' }, ...Object.fromEntries(properties) },
    additionalProperties: false,
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}

function schemaOf({ form, byName, inline, kind: { schema = { type: 'string' } } }: Option): object {
  if (inline) return { anyOf: [schema, { type: 'object' }] };
  if (form !== 'list') return schema;
  const mapping = { type: 'object', additionalProperties: { type: ['string', 'number', 'boolean'] } };
  return { anyOf: [{ type: 'array', items: schema }, schema, ...(byName ? [mapping] : [])] };
}
