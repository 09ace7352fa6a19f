import type { Usage } from '@llm-proxy/audit';

export interface Price {
  /** The log's `costSource`. */
  source: string;
  /** In USD. `longCacheTokens` is the part of the cache writes that is kept for an hour. */
  cost: (usage: Usage, longCacheTokens: number) => number;
}

export interface ModelFacts {
  price?: Price;
  maxOutputTokens?: number;
}

/** Rejects when the facts cannot be had just now, as opposed to there being none. */
export type Catalogue = (model: string) => Promise<ModelFacts>;

/** USD per token. */
export interface Rates {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
  longCacheWrite: number;
}

export const allInput = (usage: Usage): number =>
  (usage.inputTokens ?? 0) + (usage.cacheReadTokens ?? 0) + (usage.cacheWriteTokens ?? 0);

export const allTokens = (usage: Usage): number => allInput(usage) + (usage.outputTokens ?? 0);

export function costAt(rates: Rates, usage: Usage, longCacheTokens: number): number {
  return (
    (usage.inputTokens ?? 0) * rates.input +
    (usage.cacheReadTokens ?? 0) * rates.cacheRead +
    ((usage.cacheWriteTokens ?? 0) - longCacheTokens) * rates.cacheWrite +
    longCacheTokens * rates.longCacheWrite +
    (usage.outputTokens ?? 0) * rates.output
  );
}
