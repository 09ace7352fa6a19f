import type { Limits } from '@llm-proxy/audit';
import type { LIMIT_OPTIONS } from '../options/declared.ts';
import type { Values } from '../options/option.ts';

export function limitsOf({ maxCost, maxTokens, maxRequests, rate, models }: Values<typeof LIMIT_OPTIONS>): Limits {
  return { maxCost, maxTokens, maxRequests, ratePerMinute: rate, models: models.length > 0 ? models : undefined };
}
