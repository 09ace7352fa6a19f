import type { ResponseEntry, Spend, Usage } from '@llm-proxy/audit';
import { BYTES_PER_TOKEN } from '../admit/call-size.ts';
import type { Reading } from '../apis/reading.ts';
import type { Ending } from '../upstream/reply-carrier.ts';
import type { Grant } from './budget.ts';
import { allInput, allTokens, type ModelFacts, type Price } from './price.ts';

/** Covers reasoning that a model does not stream. */
const HIDDEN_TOKENS_PER_SECOND = 500;

export type Bill = Pick<
  ResponseEntry,
  'usage' | 'costUsd' | 'costSource' | 'partial' | 'charged' | 'estimated' | 'cacheHit'
>;

/** The prices of the model that answered, and of each of the reading's side rounds. */
export interface Prices extends ModelFacts {
  sidePrices?: (Price | undefined)[];
}

/** LiteLLM's own figure is the truth. Its 0 only means that it does not know the model. */
export const needsPrice = ({ costUsd, usage }: Reading): boolean => !costUsd && usage.inputTokens !== null;

export function billOf(reading: Reading, { price, isGuess, sidePrices = [] }: Prices): Bill {
  const { usage, costUsd, sideRounds, serviceTier } = reading;
  if (costUsd) return { usage, costUsd, costSource: 'litellm' };
  if (!price || usage.inputTokens === null) return { usage, costUsd: null, costSource: null };
  const own = sideRounds.reduce((rest, round) => less(rest, round.usage), usage);
  const cost = sideRounds.reduce(
    (total, round, at) => total + (sidePrices[at] ?? price).cost(round.usage, 0),
    price.cost(own, Math.min(reading.longCacheTokens, own.cacheWriteTokens ?? 0), serviceTier),
  );
  // The price library has no rates for faster service.
  const isPremium = price.source === 'price_library' && serviceTier === 'priority';
  return {
    usage,
    costUsd: Number(cost.toFixed(12)),
    costSource: price.source,
    ...((isGuess || isPremium || reading.lacksCacheSplit || sidePrices.includes(undefined)) && { estimated: true }),
    ...(usage.outputTokens === null && { partial: true }),
  };
}

function less(whole: Usage, part: Usage): Usage {
  const rest = { ...whole };
  for (const count of Object.keys(rest) as (keyof Usage)[])
    rest[count] = Math.max(0, (whole[count] ?? 0) - (part[count] ?? 0));
  return rest;
}

export const knownSpend = ({ usage, costUsd }: Bill): Spend => ({ tokens: allTokens(usage), costUsd: costUsd ?? 0 });

/** What a call that did not report its usage counts for in the budget, so that hanging up is no way to free tokens. */
export function presumedSpend(bill: Bill, reading: Reading, ending: Ending, stream: boolean, grant: Grant): Spend {
  const { ask, outputLimit } = grant;
  // Closing a stream stops the model. Any other call may run to its limit without us.
  const sinceStart =
    reading.bytes / BYTES_PER_TOKEN + (ask.answers * HIDDEN_TOKENS_PER_SECOND * ending.durationMs) / 1000;
  const output = Math.ceil(Math.min(outputLimit * ask.answers, stream ? sinceStart : Infinity));
  const inputKnown = bill.usage.inputTokens !== null;
  const inputCost = bill.partial ? (bill.costUsd ?? 0) : ask.input.costUsd;
  return {
    tokens: (inputKnown ? allInput(bill.usage) : ask.input.tokens) + output,
    costUsd: bill.costSource === 'litellm' ? (bill.costUsd ?? 0) : inputCost + output * ask.costPerOutputToken,
  };
}
