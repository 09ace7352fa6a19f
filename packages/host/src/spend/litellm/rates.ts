import { amount, listOf, OUTPUT_KINDS, type Payload } from '../../apis/reading.ts';
import type { Margin } from '../answerer.ts';
import { allInput, costAt, type Price, type Rates } from '../price.ts';

/** LiteLLM 1.108.22 shows 0 for a model that it does not know, so only a rate above 0 counts. */
export const hasRates = (info: Payload): boolean =>
  [info, ...listOf(info?.tiered_pricing)].some(
    (rates) => amount(rates?.input_cost_per_token) || amount(rates?.output_cost_per_token),
  );

/** The price in a `model_info` of LiteLLM's. The margin is looked up each time, since a later reply may reveal it. */
export function priceIn(info: Payload, margin: () => Margin): Price {
  return {
    source: 'model_info',
    lacksRate: (kind) => !amount(info?.[`output_cost_per_${kind}_token`]),
    cost: (usage, longCacheTokens, tier, kinds) => {
      const { fraction, fixedUsd } = margin();
      const rates = ratesOf(info, allInput(usage), tier);
      return costAt(rates, usage, longCacheTokens, kinds) * (1 + fraction) + fixedUsd;
    },
  };
}

/** The band of `tiered_pricing` that holds the input. An input beyond all bands gets the highest. */
function bandOf(info: Payload, inputTokens: number): Payload {
  const top = (band: Payload): number => amount(listOf(band?.range)[1]) ?? Infinity;
  const bands = listOf(info?.tiered_pricing).toSorted((a, b) => top(a) - top(b));
  return bands.find((band) => inputTokens <= top(band)) ?? bands.at(-1);
}

function ratesOf(whole: Payload, inputTokens: number, tier: string | undefined): Rates {
  const info = bandOf(whole, inputTokens) ?? whole;
  // A long prompt moves the whole call to a higher rate, as in `input_cost_per_token_above_200k_tokens`.
  const passedThresholds = Object.keys(info ?? {})
    .flatMap((name) => /^input_cost_per_token_above_(\d+)k_tokens$/.exec(name)?.[1] ?? [])
    .filter((thousands) => inputTokens > Number(thousands) * 1000);
  const rate = (name: string): number | undefined => {
    const keys = [name, ...passedThresholds.map((thousands) => `${name}_above_${thousands}k_tokens`)];
    const rates = keys.flatMap((key) => {
      const tierRate = tier ? amount(info?.[`${key}_${tier}`]) : null;
      return tierRate ?? amount(info?.[key]) ?? [];
    });
    return rates.length > 0 ? Math.max(...rates) : undefined;
  };
  const input = rate('input_cost_per_token') ?? 0;
  const cacheWrite = rate('cache_creation_input_token_cost') ?? input;
  return {
    input,
    output: rate('output_cost_per_token') ?? 0,
    outputKinds: Object.fromEntries(
      OUTPUT_KINDS.map((kind) => [kind, rate(`output_cost_per_${kind}_token`) || undefined]),
    ),
    cacheRead: rate('cache_read_input_token_cost') ?? input,
    cacheWrite,
    longCacheWrite: rate('cache_creation_input_token_cost_above_1hr') ?? cacheWrite,
  };
}
