import type { Usage } from '@llm-proxy/audit';
import type { Answerer } from './answerer.ts';

export interface Price {
  /** The log's `costSource`. */
  source: string;
  /** In USD. `longCacheTokens` is the part of the cache writes that is kept for an hour. */
  cost: (usage: Usage, longCacheTokens: number, serviceTier?: string) => number;
}

export interface ModelFacts {
  price?: Price;
  /** The most that all the models which may answer take as a limit. */
  maxOutputTokens?: number;
  /** The most that any of them makes. */
  largestOutput?: number;
  /** LiteLLM turns an effort into a thinking budget for it. */
  derivesThinking?: boolean;
  /** LiteLLM may translate a limit of 0 into none. */
  dropsZeroLimit?: boolean;
  /** Whether the upstream may add a margin that no reply has shown yet. */
  mayCostMore?: () => boolean;
  /** The price may not be the one that is billed. */
  isGuess?: boolean;
}

/** Rejects when the facts cannot be had just now, as opposed to there being none. */
export interface Catalogue {
  /** Of the dearest model that may answer to this name. */
  mayAnswer(model: string): Promise<ModelFacts>;
  answered(model: string, answerer: Answerer): Promise<ModelFacts>;
  learn(model: string, answerer: Answerer): void;
  /** Whether the upstream is known to answer some calls from a cache. */
  hasCache(): Promise<boolean>;
}

/** The `--price` of the first of these names that has one. */
export type StatedPrices = (...names: string[]) => Price | undefined;

/** There is none if any is unknown. */
export function dearestOf(prices: (Price | undefined)[]): Price | undefined {
  if (!prices[0] || !prices.every((price) => price !== undefined)) return undefined;
  return { source: prices[0].source, cost: (...call) => Math.max(...prices.map((price) => price.cost(...call))) };
}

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
