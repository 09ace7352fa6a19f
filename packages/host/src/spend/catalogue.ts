import { modelMatcher } from '../admit/models.ts';
import type { ProxySettings, StatedPrice, UpstreamKind } from '../settings.ts';
import type { UpstreamGet } from '../upstream/upstream-get.ts';
import { LiteLlmCatalogue } from './litellm/catalogue.ts';
import { costAt, factsSoonOr, type Catalogue, type ModelFacts, type Price, type StatedPrices } from './price.ts';

const PER_MILLION = 1e-6;

/** Where a run's prices come from: `--price` first, then LiteLLM or the price library. */
export function catalogueFor(
  { upstream, prices }: Pick<ProxySettings, 'upstream' | 'prices'>,
  get: UpstreamGet,
): Catalogue {
  const given = prices.map((price) => ({ matches: modelMatcher([price.model]), price: statedPrice(price) }));
  const priceGivenFor = (name: string): Price | undefined => given.find(({ matches }) => matches(name))?.price;
  const stated: StatedPrices = (...names) => names.map(priceGivenFor).find((price) => price !== undefined);
  const listed =
    upstream.kind === 'litellm' ? new LiteLlmCatalogue(get, stated) : directCatalogue(upstream.kind, stated);
  // With --price, a run goes on even when the upstream does not list its prices.
  const orStated = (facts: Promise<ModelFacts>, model: string): Promise<ModelFacts> => {
    const price = stated(model);
    return price ? factsSoonOr(facts, { price }) : facts;
  };
  return {
    prepare: () => listed.prepare(),
    names: () => listed.names(),
    mayAnswer: (model) => orStated(listed.mayAnswer(model), model),
    answered: (model, answerer) => orStated(listed.answered(model, answerer), answerer.fallback ?? model),
    learn: (model, answerer) => listed.learn(model, answerer),
    hasCache: () => listed.hasCache(),
  };
}

/** For a provider's own API, with no LiteLLM in between. The price library is large, so it is loaded on first use. */
function directCatalogue(kind: UpstreamKind, stated: StatedPrices): Catalogue {
  const mayAnswer = async (model: string): Promise<ModelFacts> => {
    const { libraryFacts } = await import('./price-library.ts');
    const facts = libraryFacts(model, kind);
    return { ...facts, price: stated(model) ?? facts.price };
  };
  return {
    mayAnswer,
    // On Azure the name asked for is a deployment's, and only the reply names the model.
    answered: async (model, answerer) => {
      const byReply = stated(model) || !answerer.model ? undefined : await mayAnswer(answerer.model);
      return byReply?.price ? byReply : mayAnswer(model);
    },
    prepare: () => {},
    names: async () => [],
    learn: () => {},
    hasCache: async () => false,
  };
}

function statedPrice(price: StatedPrice): Price {
  const { input, output, cacheRead = input, cacheWrite = input, longCacheWrite = cacheWrite } = price;
  const rates = { input, output, cacheRead, cacheWrite, longCacheWrite };
  return { source: 'flag', cost: (usage, longCacheTokens) => costAt(rates, usage, longCacheTokens) * PER_MILLION };
}
