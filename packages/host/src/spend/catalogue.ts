import { modelMatcher } from '../admit/models.ts';
import type { HostSettings, StatedPrice } from '../settings.ts';
import type { UpstreamGet } from '../upstream/upstream-get.ts';
import { litellmCatalogue } from './litellm-catalogue.ts';
import { costAt, type Catalogue, type Price } from './price.ts';

const PER_MILLION = 1e-6;

/** Where a run's prices come from: `--price` first, then LiteLLM or the price library. */
export function catalogueFor({ upstream, prices }: HostSettings, get: UpstreamGet): Catalogue {
  const stated = prices.map((price) => ({ matches: modelMatcher([price.model]), price: statedPrice(price) }));
  const listed: Catalogue =
    upstream.kind === 'litellm'
      ? litellmCatalogue(get)
      : async (model) => (await import('./price-library.ts')).libraryFacts(model, upstream.kind);
  return async (model) => {
    const price = stated.find(({ matches }) => matches(model))?.price;
    return price ? { ...(await listed(model).catch(() => ({}))), price } : listed(model);
  };
}

function statedPrice({ input, output, cacheRead = input, cacheWrite = input }: StatedPrice): Price {
  const rates = { input, output, cacheRead, cacheWrite, longCacheWrite: cacheWrite };
  return { source: 'flag', cost: (usage, longCacheTokens) => costAt(rates, usage, longCacheTokens) * PER_MILLION };
}
