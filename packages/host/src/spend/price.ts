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

/** What is known of the models that may answer to one name. What is said of LiteLLM was seen in 1.108.22. */
export interface ModelFacts {
  price?: Price;
  /** When `price` is missing because of an alias or fallback: the name of that other model. */
  unpriced?: string;
  /** The highest output limit that all of the models accept. */
  maxOutputTokens?: number;
  /** The most output that any of the models can make. */
  largestOutput?: number;
  /** LiteLLM turns a reasoning effort into a thinking budget for one of the models. */
  derivesThinking?: boolean;
  /** LiteLLM may translate a limit of 0 into none. */
  dropsZeroLimit?: boolean;
  /** Whether the upstream may add a margin that no reply has shown yet. */
  mayHaveUnseenMargin?: () => boolean;
  /** The price may not be the one that is billed. */
  isGuess?: boolean;
}

/**
 * Looks up prices and limits. A lookup rejects if the upstream cannot be asked now; an unknown model just has no price.
 */
export interface Catalogue {
  /** Begins to fetch what `mayAnswer` needs. */
  prepare(): void;
  /** The names that the upstream lists, without wildcards. */
  names(): Promise<string[]>;
  /** Before a call: the facts of the most expensive model that may answer to this name. */
  mayAnswer(model: string): Promise<ModelFacts>;
  /** After a call: the facts of the model that did answer. */
  answered(model: string, answerer: Answerer): Promise<ModelFacts>;
  /** Notes what a reply showed, such as a fallback or a margin, for later lookups. */
  learn(model: string, answerer: Answerer): void;
  /** Whether the upstream is known to answer some calls from a cache. */
  hasCache(): Promise<boolean>;
}

/** The `--price` of the first of these names that has one. */
export type StatedPrices = (...names: string[]) => Price | undefined;

/** A price that charges each call the highest of these. Undefined if any of them is unknown. */
export function highestPriceOf(prices: (Price | undefined)[]): Price | undefined {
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
  /** The rates of the kinds of output that are not charged at `output`. */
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

/** For facts that a call can do without: gives `otherwise` if their lookup fails or is slow. */
export function factsSoonOr(facts: Promise<ModelFacts>, otherwise: ModelFacts): Promise<ModelFacts> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SHORT_WAIT_MS, otherwise).unref();
    void facts.then(resolve, () => resolve(otherwise)).finally(() => clearTimeout(timer));
  });
}
