import type { Usage } from '@llm-proxy/audit';
import { OUTPUT_KINDS, type OutputKinds } from '../apis/reading.ts';
import type { Answerer } from './answerer.ts';

export interface Price {
  /** The log's `costSource`. */
  source: string;
  /** In USD. `longCacheTokens` is the part of the cache writes that is kept for an hour. */
  cost: (usage: Usage, longCacheTokens: number, serviceTier?: string, outputKinds?: OutputKinds) => number;
  /** Whether it is known to have no rate of its own for a kind of output. */
  lacksRate?: (kind: keyof OutputKinds) => boolean;
}

export interface ModelFacts {
  price?: Price;
  /** With no price: the name that has none, if it is not the one asked for. */
  unpriced?: string;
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
  /** Begins to fetch what `mayAnswer` needs. */
  prepare(): void;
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
  return {
    source: prices[0].source,
    lacksRate: (kind) => prices.some((price) => price.lacksRate?.(kind)),
    cost: (...call) => Math.max(...prices.map((price) => price.cost(...call))),
  };
}

/** USD per token. */
export interface Rates {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
  longCacheWrite: number;
  /** Where they differ from `output`. */
  outputKinds?: OutputKinds;
}

export const allInput = (usage: Usage): number =>
  (usage.inputTokens ?? 0) + (usage.cacheReadTokens ?? 0) + (usage.cacheWriteTokens ?? 0);

export const allTokens = (usage: Usage): number => allInput(usage) + (usage.outputTokens ?? 0);

export function costAt(rates: Rates, usage: Usage, longCacheTokens: number, kinds: OutputKinds = {}): number {
  const premiumOf = (kind: keyof OutputKinds): number =>
    (kinds[kind] ?? 0) * ((rates.outputKinds?.[kind] ?? rates.output) - rates.output);
  return (
    OUTPUT_KINDS.reduce((total, kind) => total + premiumOf(kind), 0) +
    (usage.inputTokens ?? 0) * rates.input +
    (usage.cacheReadTokens ?? 0) * rates.cacheRead +
    ((usage.cacheWriteTokens ?? 0) - longCacheTokens) * rates.cacheWrite +
    longCacheTokens * rates.longCacheWrite +
    (usage.outputTokens ?? 0) * rates.output
  );
}

const SHORT_WAIT_MS = 8000;

/** For facts that a call can do without: it does not wait long for them. */
export function soonOr(facts: Promise<ModelFacts>, otherwise: ModelFacts): Promise<ModelFacts> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SHORT_WAIT_MS, otherwise).unref();
    void facts.then(resolve, () => resolve(otherwise)).finally(() => clearTimeout(timer));
  });
}
