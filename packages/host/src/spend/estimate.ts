import { UNKNOWN_USAGE, type Spend } from '@llm-proxy/audit';
import type { CallSize } from '../admit/call-size.ts';
import type { Billing } from '../apis/api.ts';
import { OUTPUT_KINDS } from '../apis/reading.ts';
import type { BodyText } from '../json/body-text.ts';
import type { UpstreamKind } from '../settings.ts';
import type { Ask } from './budget.ts';
import type { ModelFacts, Price } from './price.ts';

/** The least that the Responses API takes. */
const LEAST_OUTPUT = 16;
/** Anthropic wants a thinking budget of at least this, and an output limit above the budget. */
const LEAST_THINKING = 1024;
/** The thinking budgets that LiteLLM makes of efforts, without looking at the output limit. */
const THINKING_BY_EFFORT = new Map(
  Object.entries({ minimal: 1024, low: 1024, medium: 2048, high: 4096, xhigh: 8192, max: 16_384 }),
);
/** Of a model whose own limit is unknown: the most that it is taken to make, and the highest limit that it is taken to accept. */
const ASSUMED_LARGEST = 128_000;
const ASSUMED_ACCEPTED = 16_384;
const PROBE_TOKENS = 1000;

const largestOutput = (facts: ModelFacts): number => facts.largestOutput ?? facts.maxOutputTokens ?? ASSUMED_LARGEST;

const losesLimit = (size: CallSize, facts: ModelFacts): boolean =>
  size.canBeLowered && size.outputLimit === 0 && facts.dropsZeroLimit === true;

/** Nothing says that the cache will be hit, and writing to it costs more than plain input. */
export function inputSpend({ cacheWrites }: CallSize, tokens: number, { price }: ModelFacts): Spend {
  const plain = price?.cost({ ...UNKNOWN_USAGE, inputTokens: tokens }, 0) ?? 0;
  const written = { ...UNKNOWN_USAGE, cacheWriteTokens: tokens };
  const cached = cacheWrites === 'none' ? 0 : (price?.cost(written, cacheWrites === 'long' ? tokens : 0) ?? 0);
  return { tokens, costUsd: Math.max(plain, cached) };
}

/** The model chooses what kind of output it makes. */
function dearestOutputRate(price: Price, inputTokens: number): number {
  const input = { ...UNKNOWN_USAGE, inputTokens };
  const probes = [{}, ...OUTPUT_KINDS.map((kind) => ({ [kind]: PROBE_TOKENS }))];
  const costs = probes.map((kinds) => price.cost({ ...input, outputTokens: PROBE_TOKENS }, 0, undefined, kinds));
  return (Math.max(...costs) - price.cost(input, 0)) / PROBE_TOKENS;
}

export function askFor(size: CallSize, storedTokens: number, facts: ModelFacts): Ask {
  const { price, maxOutputTokens = ASSUMED_ACCEPTED } = facts;
  const tokens = size.inputTokens + storedTokens;
  const wantedOutput =
    (losesLimit(size, facts) ? LEAST_OUTPUT : size.outputLimit) ?? size.defaultLimit ?? largestOutput(facts);
  const derived = facts.derivesThinking ? THINKING_BY_EFFORT.get(size.effort ?? '') : undefined;
  const least = Math.max(LEAST_OUTPUT, (size.thinks ? LEAST_THINKING : (derived ?? 0)) + 1);
  return {
    input: inputSpend(size, tokens, facts),
    mayCostMore: facts.mayCostMore?.(),
    answers: size.answers,
    wantedOutput,
    highestLimit: size.outputLimit ?? maxOutputTokens,
    leastOutput: size.canBeLowered ? Math.min(least, wantedOutput) : wantedOutput,
    costPerOutputToken: price ? dearestOutputRate(price, tokens) : 0,
  };
}

/** Whether the call could make more than `limit` if it left as it is. */
export function needsLimit(size: CallSize, facts: ModelFacts, limit: number): boolean {
  return losesLimit(size, facts) || (size.canBeLowered && limit < (size.outputLimit ?? largestOutput(facts)));
}

export function withOutputLimit(text: BodyText, { output }: Billing, limit: number, upstream: UpstreamKind): BodyText {
  const fields = output?.fields ?? [];
  const added = upstream === 'litellm' && output?.litellmField ? [output.litellmField] : fields.slice(0, 1);
  return text.edited([...fields, output?.holder ?? '', 'thinking'], (body) => {
    const holder = output?.holder ? body.get(output.holder) : body;
    const given = fields.filter((name) => holder?.get(name));
    for (const name of given.length > 0 ? given : added) {
      if (holder) holder.set(name, Math.min(limit, holder.get(name)?.number || limit));
      else body.set(output?.holder ?? '', { [name]: limit });
    }
    const [thinking, field = ''] = output?.thinkingBudget?.(body) ?? [];
    // Half is left for the answer, which a budget just under the limit would crowd out.
    if ((thinking?.get(field)?.number ?? 0) >= limit)
      thinking?.set(field, Math.max(LEAST_THINKING, Math.floor(limit / 2)));
  });
}
