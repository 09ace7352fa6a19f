import { calcPrice } from '@pydantic/genai-prices';
import { allInput, type ModelFacts } from './price.ts';

/** A direct provider's list prices, from the data bundled with the library. It never goes online. */
export function libraryFacts(model: string, providerId: string): ModelFacts {
  if (!calcPrice({ input_tokens: 1 }, model, { providerId })?.total_price) return {};
  return {
    price: {
      source: 'price_library',
      cost: (usage, longCacheTokens) => {
        const counts = {
          input_tokens: allInput(usage),
          cache_read_tokens: usage.cacheReadTokens ?? 0,
          cache_write_tokens: usage.cacheWriteTokens ?? 0,
          cache_write_1h_tokens: longCacheTokens,
          output_tokens: usage.outputTokens ?? 0,
        };
        return calcPrice(counts, model, { providerId })?.total_price ?? 0;
      },
    },
  };
}
