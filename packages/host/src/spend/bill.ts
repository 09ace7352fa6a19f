import type { ResponseEntry, Spend, Usage } from '@llm-proxy/audit';
import type { Reading } from '../apis/reading.ts';
import type { Grant } from './budget.ts';
import { allInput, allTokens, type ModelFacts, type Price } from './price.ts';

/** Covers reasoning that a model does not stream. */
const HIDDEN_TOKENS_PER_SECOND = 500;
const MEDIA = ['image', 'audio', 'video'] as const;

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
  const { usage, costUsd, sideRounds, serviceTier, outputKinds } = reading;
  if (costUsd) return { usage, costUsd, costSource: 'litellm' };
  if (!price || usage.inputTokens === null) return { usage, costUsd: null, costSource: null };
  const own = sideRounds.reduce((rest, round) => less(rest, round.usage), usage);
  const cost = sideRounds.reduce(
    (total, round, at) => total + (sidePrices[at] ?? price).cost(round.usage, 0),
    price.cost(own, Math.min(reading.longCacheTokens, own.cacheWriteTokens ?? 0), serviceTier, outputKinds),
  );
  // The price library has no rates for faster service.
  const isPremium = price.source === 'price_library' && serviceTier === 'priority';
  const isMediaAtTextRate = MEDIA.some((kind) => outputKinds[kind] && price.lacksRate?.(kind));
  return {
    usage,
    costUsd: Number(cost.toFixed(12)),
    costSource: price.source,
    ...((isGuess || isPremium || isMediaAtTextRate || reading.lacksCacheSplit || sidePrices.includes(undefined)) && {
      estimated: true,
    }),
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

export interface Unreported {
  reading: Reading;
  grant: Grant;
  /** The most that its input can have been. */
  mostInput: Spend;
  /** How long the model can have worked, if it is known to have stopped. */
  stoppedAfterMs: number | undefined;
}

/** What a call that did not report its usage counts for: the most that it can have used, so that no error adds up. */
export function presumedSpend(bill: Bill, { reading, grant, mostInput, stoppedAfterMs = Infinity }: Unreported): Spend {
  const { ask, outputLimit } = grant;
  const made = Math.max(reading.outputBytes, (ask.answers * HIDDEN_TOKENS_PER_SECOND * stoppedAfterMs) / 1000);
  const output = Math.ceil(Math.min(outputLimit * ask.answers, made));
  // A translating upstream opens a stream with an input of 0.
  const input = allInput(bill.usage) > 0 ? { tokens: allInput(bill.usage), costUsd: bill.costUsd } : mostInput;
  const costUsd = (input.costUsd ?? mostInput.costUsd) + output * ask.costPerOutputToken;
  return { tokens: input.tokens + output, costUsd: bill.costSource === 'litellm' ? (bill.costUsd ?? 0) : costUsd };
}
