import { amount, listOf, textOf, type Payload } from '../apis/reading.ts';
import type { UpstreamGet } from '../upstream/upstream-get.ts';
import { allInput, costAt, type Catalogue, type ModelFacts, type Rates } from './price.ts';

/** Models come and go while a run lasts, but an unknown name must not make us ask on every call. */
const FRESH_MS = 60_000;
const RETRY_MS = 1000;

/** Prices and output limits from LiteLLM's `/model/info`, fetched when first needed. */
export function litellmCatalogue(get: UpstreamGet): Catalogue {
  let deployments: Promise<Payload[]> = Promise.resolve([]);
  let expires = -Infinity;
  const load = async (): Promise<Payload[]> => {
    try {
      const { status, json } = await get('/model/info');
      if (status >= 500 || status === 429) throw new Error(`/model/info answered ${status}`);
      return listOf(json?.data);
    } catch (error) {
      expires = performance.now() + RETRY_MS;
      throw error;
    }
  };
  return async (model) => {
    if (performance.now() > expires) {
      expires = performance.now() + FRESH_MS;
      deployments = load();
    }
    return factsOf(
      (await deployments).filter((entry) => textOf(entry?.model_name) === model).map((entry) => entry?.model_info),
    );
  };
}

/** A name may have several deployments, and we cannot know which will answer: the dearest and the smallest count. */
function factsOf(infos: Payload[]): ModelFacts {
  const limits = infos.flatMap((info) => amount(info?.max_output_tokens) || []);
  const maxOutputTokens = limits.length > 0 ? Math.min(...limits) : undefined;
  // LiteLLM prices a model that it does not know at 0.
  const priced =
    infos.length > 0 &&
    infos.every((info) => amount(info?.input_cost_per_token) || amount(info?.output_cost_per_token));
  if (!priced) return { maxOutputTokens };
  return {
    maxOutputTokens,
    price: {
      source: 'model_info',
      cost: (usage, longCacheTokens) =>
        Math.max(...infos.map((info) => costAt(ratesOf(info, allInput(usage)), usage, longCacheTokens))),
    },
  };
}

function ratesOf(info: Payload, inputTokens: number): Rates {
  // A long prompt moves the whole call to a dearer tier, as in `input_cost_per_token_above_200k_tokens`.
  const tiers = Object.keys(info ?? {})
    .flatMap((name) => /^input_cost_per_token_above_(\d+)k_tokens$/.exec(name)?.[1] ?? [])
    .filter((thousands) => inputTokens > Number(thousands) * 1000);
  const rate = (name: string): number | undefined => {
    const rates = [name, ...tiers.map((thousands) => `${name}_above_${thousands}k_tokens`)].flatMap(
      (key) => amount(info?.[key]) ?? [],
    );
    return rates.length > 0 ? Math.max(...rates) : undefined;
  };
  const input = rate('input_cost_per_token') ?? 0;
  const cacheWrite = rate('cache_creation_input_token_cost') ?? input;
  return {
    input,
    output: rate('output_cost_per_token') ?? 0,
    cacheRead: rate('cache_read_input_token_cost') ?? input,
    cacheWrite,
    longCacheWrite: rate('cache_creation_input_token_cost_above_1hr') ?? cacheWrite,
  };
}
