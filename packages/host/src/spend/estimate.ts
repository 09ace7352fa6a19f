import { UNKNOWN_USAGE } from '@llm-proxy/audit';
import type { CallSize } from '../admit/call-size.ts';
import type { Billing } from '../apis/api.ts';
import type { ByteString } from '../json/json-node.ts';
import { reparseJson } from '../json/parse-json.ts';
import type { Ask } from './budget.ts';
import type { ModelFacts } from './price.ts';

/** The least that the Responses API takes. */
const LEAST_OUTPUT = 16;
/** Anthropic wants a thinking budget of at least this, and an output limit above the budget. */
const LEAST_THINKING = 1024;
/** For a call with no limit to a model whose own is unknown. A larger guess would be rejected by many models. */
const ASSUMED_OUTPUT = 16_384;
const PROBE_TOKENS = 1000;

export function askFor(size: CallSize, storedTokens: number, { price, maxOutputTokens }: ModelFacts): Ask {
  const tokens = size.inputTokens + storedTokens;
  const wantedOutput = size.outputLimit ?? size.defaultLimit ?? maxOutputTokens ?? ASSUMED_OUTPUT;
  const least = size.thinks ? LEAST_THINKING + 1 : LEAST_OUTPUT;
  const plain = { ...UNKNOWN_USAGE, inputTokens: tokens };
  const plainCost = price?.cost(plain, 0) ?? 0;
  // Nothing says that the cache will be hit, and writing to it costs more than plain input.
  const cachedCost =
    size.cacheWrites === 'none'
      ? 0
      : price?.cost({ ...UNKNOWN_USAGE, cacheWriteTokens: tokens }, size.cacheWrites === 'long' ? tokens : 0);
  return {
    input: { tokens, costUsd: Math.max(plainCost, cachedCost ?? 0) },
    answers: size.answers,
    wantedOutput,
    leastOutput: size.canBeLowered ? Math.min(least, wantedOutput) : wantedOutput,
    costPerOutputToken: ((price?.cost({ ...plain, outputTokens: PROBE_TOKENS }, 0) ?? 0) - plainCost) / PROBE_TOKENS,
  };
}

/** Whether the call could make more than `limit` if it left as it is. */
export function needsLimit(size: CallSize, { maxOutputTokens }: ModelFacts, limit: number): boolean {
  return size.canBeLowered && limit < (size.outputLimit ?? maxOutputTokens ?? Infinity);
}

export function withOutputLimit(bytes: ByteString, { output }: Billing, limit: number): ByteString {
  const body = reparseJson(bytes);
  const fields = output?.fields ?? [];
  const given = fields.filter((name) => body.get(name));
  for (const name of given.length > 0 ? given : fields.slice(0, 1))
    body.set(name, Math.min(limit, body.get(name)?.number ?? limit));
  const thinking = body.get('thinking');
  // Half is left for the answer, which a budget just under the limit would crowd out.
  if ((thinking?.get('budget_tokens')?.number ?? 0) >= limit)
    thinking?.set('budget_tokens', Math.max(LEAST_THINKING, Math.floor(limit / 2)));
  return body.toBytes();
}
