// Works out what a call cost once it has ended, from the usage that its reply reported or, failing that, at worst.
import type { ResponseEntry, Spend, Usage } from '@llm-proxy/audit';
import type { Reading } from '../apis/reading.ts';
import type { BudgetShare } from './budget.ts';
import { allInput, allTokens, type ModelFacts, type Price } from './price.ts';

/** The assumed top speed of a model's hidden reasoning, which is billed but not streamed. */
const HIDDEN_TOKENS_PER_SECOND = 500;
/** Enough for any price, and few enough to remove the noise of floating-point sums. */
const COST_DECIMALS = 12;
const MEDIA = ['image', 'audio', 'video'] as const;

export type Bill = Pick<
  ResponseEntry,
  'usage' | 'costUsd' | 'costSource' | 'partial' | 'charged' | 'estimated' | 'cacheHit'
>;

/** The prices of the model that answered, and of each of the reading's side rounds. */
export interface Prices extends ModelFacts {
  sidePrices?: (Price | undefined)[];
}

/**
 * A cost that LiteLLM states needs no price, unless it is 0: LiteLLM 1.108.22 says that of a model it does not know.
 */
export const needsPrice = ({ costUsd, usage }: Reading): boolean => !costUsd && usage.inputTokens !== null;

export function billOf(reading: Reading, { price, isGuess, sidePrices = [] }: Prices): Bill {
  const { usage, costUsd, sideRounds, serviceTier, outputKinds } = reading;
  if (costUsd) return { usage, costUsd, costSource: 'litellm' };
  if (!price || usage.inputTokens === null) return { usage, costUsd: null, costSource: null };

  // The usage includes the side rounds, which other models made at their own prices.
  const ownUsage = sideRounds.reduce((rest, round) => subtractUsage(rest, round.usage), usage);
  const longCacheTokens = Math.min(reading.longCacheTokens, ownUsage.cacheWriteTokens ?? 0);
  let cost = price.cost(ownUsage, longCacheTokens, serviceTier, outputKinds);
  for (const [index, round] of sideRounds.entries()) {
    const roundPrice = sidePrices[index] ?? price;
    cost += roundPrice.cost(round.usage, 0);
  }

  // The price library has no rates for faster service.
  const lacksTierRate = price.source === 'price_library' && serviceTier === 'priority';
  const lacksMediaRate = MEDIA.some((kind) => outputKinds[kind] && price.lacksRate?.(kind));
  const lacksSidePrice = sidePrices.includes(undefined);
  const isEstimated = isGuess || lacksTierRate || lacksMediaRate || reading.lacksCacheSplit || lacksSidePrice;
  return {
    usage,
    costUsd: Number(cost.toFixed(COST_DECIMALS)),
    costSource: price.source,
    ...(isEstimated && { estimated: true }),
    ...(usage.outputTokens === null && { partial: true }),
  };
}

function subtractUsage(whole: Usage, part: Usage): Usage {
  const rest = { ...whole };
  for (const count of Object.keys(rest) as (keyof Usage)[]) {
    rest[count] = Math.max(0, (whole[count] ?? 0) - (part[count] ?? 0));
  }
  return rest;
}

export const knownSpend = ({ usage, costUsd }: Bill): Spend => ({ tokens: allTokens(usage), costUsd: costUsd ?? 0 });

/**
 * The output to assume for a call that did not report it: a token for each byte seen, or hidden reasoning for all of
 * `maxWorkMs`, whichever is more, up to the call's limit.
 */
export function presumedOutputTokens(
  { estimate, outputLimit }: BudgetShare,
  seenBytes: number,
  maxWorkMs: number,
): number {
  const hiddenTokens = (estimate.answers * HIDDEN_TOKENS_PER_SECOND * maxWorkMs) / 1000;
  const possibleTokens = Math.max(seenBytes, hiddenTokens);
  return Math.ceil(Math.min(outputLimit * estimate.answers, possibleTokens));
}

/**
 * What the budget is charged for a call that did not report its usage. It errs on the high side, so that an
 * agent gains nothing by cutting off many calls before their usage arrives.
 */
export function presumedSpend(bill: Bill, maxInput: Spend, outputTokens: number, costPerOutputToken: number): Spend {
  // An input of 0 is no report: an upstream that translates between APIs opens a stream with that.
  const reportedInput = allInput(bill.usage);
  const input = reportedInput > 0 ? { tokens: reportedInput, costUsd: bill.costUsd } : maxInput;
  const tokens = input.tokens + outputTokens;
  if (bill.costSource === 'litellm') return { tokens, costUsd: bill.costUsd ?? 0 };
  const inputCost = input.costUsd ?? maxInput.costUsd;
  return { tokens, costUsd: inputCost + outputTokens * costPerOutputToken };
}
