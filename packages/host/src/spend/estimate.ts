// Estimates a call's input and finds its maximum output before it leaves, and writes a lower output limit into its body.
// What is said of LiteLLM here was seen in 1.108.22.
import { UNKNOWN_USAGE, type Spend } from '@llm-proxy/audit';
import type { CallSize } from '../admit/call-size.ts';
import type { Billing } from '../apis/api.ts';
import { OUTPUT_KINDS } from '../apis/reading.ts';
import type { BodyText } from '../json/body-text.ts';
import type { UpstreamKind } from '../settings.ts';
import type { Estimate } from './budget.ts';
import type { ModelFacts, Price } from './price.ts';

/** The lowest output limit that the Responses API accepts. */
const LEAST_OUTPUT = 16;
/** Anthropic wants a thinking budget of at least this, and an output limit above the budget. */
const LEAST_THINKING = 1024;
/** LiteLLM turns a reasoning effort into these thinking budgets, without looking at the output limit. */
const THINKING_BY_EFFORT = new Map(
  Object.entries({ minimal: 1024, low: 1024, medium: 2048, high: 4096, xhigh: 8192, max: 16_384 }),
);
/** The most output that a model with no known limit is assumed to make. */
const ASSUMED_LARGEST_OUTPUT = 128_000;
/** The highest output limit that a model with no known limit is assumed to accept. */
const ASSUMED_ACCEPTED_LIMIT = 16_384;
/** A `Price` does not show its rates, so a rate is found by pricing this many tokens. */
const PROBE_TOKENS = 1000;

const largestOutput = (facts: ModelFacts): number =>
  facts.largestOutput ?? facts.maxOutputTokens ?? ASSUMED_LARGEST_OUTPUT;

/** The call asks for no output, and LiteLLM may translate that into no limit at all. */
const losesZeroLimit = (size: CallSize, facts: ModelFacts): boolean =>
  size.canBeLowered && size.outputLimit === 0 && facts.dropsZeroLimit === true;

/** Assumes that nothing is read from the prompt cache, and that all is written to it if the call asks for caching. */
export function inputSpend({ cacheWrites }: CallSize, tokens: number, { price }: ModelFacts): Spend {
  if (!price) return { tokens, costUsd: 0 };
  const plainCost = price.cost({ ...UNKNOWN_USAGE, inputTokens: tokens }, 0);
  const longCacheTokens = cacheWrites === 'long' ? tokens : 0;
  const cacheWriteCost =
    cacheWrites === 'none' ? 0 : price.cost({ ...UNKNOWN_USAGE, cacheWriteTokens: tokens }, longCacheTokens);
  return { tokens, costUsd: Math.max(plainCost, cacheWriteCost) };
}

/** The model chooses whether it makes text, images or audio, so the most expensive kind counts. */
function highestOutputRate(price: Price, inputTokens: number): number {
  const input = { ...UNKNOWN_USAGE, inputTokens };
  const probes = [{}, ...OUTPUT_KINDS.map((kind) => ({ [kind]: PROBE_TOKENS }))];
  const costs = probes.map((kinds) => price.cost({ ...input, outputTokens: PROBE_TOKENS }, 0, undefined, kinds));
  return (Math.max(...costs) - price.cost(input, 0)) / PROBE_TOKENS;
}

function wantedOutputOf(size: CallSize, facts: ModelFacts): number {
  if (losesZeroLimit(size, facts)) return LEAST_OUTPUT;
  return size.outputLimit ?? size.defaultLimit ?? largestOutput(facts);
}

/** The thinking budget above which the call's output limit must stay. */
function leastThinkingOf(size: CallSize, facts: ModelFacts): number {
  // A thinking budget in the body is lowered together with the limit. One that LiteLLM derives cannot be.
  if (size.hasThinkingBudget) return LEAST_THINKING;
  if (!facts.derivesThinking) return 0;
  return THINKING_BY_EFFORT.get(size.effort ?? '') ?? 0;
}

export function estimateCall(size: CallSize, storedTokens: number, facts: ModelFacts): Estimate {
  const { price, maxOutputTokens = ASSUMED_ACCEPTED_LIMIT } = facts;
  const inputTokens = size.inputTokens + storedTokens;
  const wantedOutput = wantedOutputOf(size, facts);
  const lowestValidLimit = Math.max(LEAST_OUTPUT, leastThinkingOf(size, facts) + 1);
  return {
    input: inputSpend(size, inputTokens, facts),
    mayHaveUnseenMargin: facts.mayHaveUnseenMargin?.(),
    answers: size.answers,
    wantedOutput,
    highestLimit: size.outputLimit ?? maxOutputTokens,
    leastOutput: size.canBeLowered ? Math.min(lowestValidLimit, wantedOutput) : wantedOutput,
    costPerOutputToken: price ? highestOutputRate(price, inputTokens) : 0,
  };
}

/** Whether the call could make more than `limit` if it left as it is. */
export function needsLimit(size: CallSize, facts: ModelFacts, limit: number): boolean {
  if (losesZeroLimit(size, facts)) return true;
  const currentLimit = size.outputLimit ?? largestOutput(facts);
  return size.canBeLowered && limit < currentLimit;
}

/** A copy of the body in which each limit that the client gave is at most `limit`. If it gave none, one is added. */
export function withOutputLimit(text: BodyText, { output }: Billing, limit: number, upstream: UpstreamKind): BodyText {
  const fields = output?.fields ?? [];
  const fieldsToAdd = upstream === 'litellm' && output?.litellmField ? [output.litellmField] : fields.slice(0, 1);
  const holderName = output?.holder ?? '';
  return text.edited([...fields, holderName, 'thinking'], (body) => {
    const holder = holderName ? body.get(holderName) : body;
    const givenFields = fields.filter((name) => holder?.get(name));
    const fieldsToSet = givenFields.length > 0 ? givenFields : fieldsToAdd;
    for (const name of fieldsToSet) {
      if (holder) holder.set(name, Math.min(limit, holder.get(name)?.number || limit));
      else body.set(holderName, { [name]: limit });
    }

    const [thinking, budgetField = ''] = output?.thinkingBudget?.(body) ?? [];
    const thinkingBudget = thinking?.get(budgetField)?.number ?? 0;
    // Half of the limit is left for the answer, which a thinking budget just under the limit would crowd out.
    if (thinkingBudget >= limit) thinking?.set(budgetField, Math.max(LEAST_THINKING, Math.floor(limit / 2)));
  });
}
