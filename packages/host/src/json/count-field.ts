import { Refusal } from '../refusal.ts';
import type { JsonNode } from './json-node.ts';

/** Reads a count on which a budget rests. The upstream would take "50" for 50, so anything but a number is refused. */
export function countField(object: JsonNode | undefined, name: string, least = 1): number | undefined {
  const field = object?.get(name);
  if (!field) return undefined;
  const value = field.number;
  if (value !== undefined && Number.isInteger(value) && value >= least) return value;
  throw new Refusal(
    'invalid_body',
    `"${name}" must be a whole number of ${least} or more, since this run has a budget.`,
  );
}
