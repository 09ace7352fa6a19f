import { calcPrice } from '@pydantic/genai-prices';
import { allInput, type ModelFacts } from './price.ts';

/** Flex processing is sold at the batch rates. */
const FLEX_PRICE_FACTOR = 0.5;

/** The price library has no output limits, so they are listed here. The first match counts. */
const OUTPUT_LIMITS: [RegExp, number][] = [
  [/^gpt-5[\d.]*-chat|^(chat)?gpt-4o(?!-2024-05)/, 16_384],
  [/^gemini-2\.0/, 8192],
  [/^gemini-(2\.5|3)/, 65_536],
  [/^gpt-5-pro/, 272_000],
  [/^gpt-5/, 128_000],
  [/^o(1(?!-mini|-preview)|3|4)/, 100_000],
  [/^gpt-4\.1/, 32_768],
  [/^gpt-(3\.5|4o|4-turbo)/, 4096],
];

/** A direct provider's list prices, from the data bundled with the library. It never goes online. */
export function libraryFacts(name: string, kind: string): ModelFacts {
  // Bedrock puts the maker, and perhaps a region, before the model's name.
  const bare = name.replace(/^(\w+\.)?(anthropic|openai)\./, '');
  const ownProvider = kind === 'gemini' ? 'google' : kind;
  const listings: [model: string, providerId: string][] = [[bare, ownProvider]];
  if (bare !== name) listings.unshift([name, 'aws']);
  const listing = listings.find(
    ([model, providerId]) => calcPrice({ input_tokens: 1 }, model, { providerId })?.total_price,
  );
  const maxOutputTokens = OUTPUT_LIMITS.find(([pattern]) => pattern.test(bare))?.[1];
  if (!listing) return { maxOutputTokens };
  const [model, providerId] = listing;
  const costOf = (counts: Record<string, number>): number => calcPrice(counts, model, { providerId })?.total_price ?? 0;
  return {
    maxOutputTokens,
    price: {
      source: 'price_library',
      lacksRate: (kind) => costOf({ output_tokens: 1, [`output_${kind}_tokens`]: 1 }) === costOf({ output_tokens: 1 }),
      cost: (usage, longCacheTokens, tier, { image = 0, audio = 0, video = 0 } = {}) => {
        const counts = {
          input_tokens: allInput(usage),
          cache_read_tokens: usage.cacheReadTokens ?? 0,
          cache_write_tokens: usage.cacheWriteTokens ?? 0,
          cache_write_1h_tokens: longCacheTokens,
          output_tokens: usage.outputTokens ?? 0,
          ...(usage.outputTokens && {
            output_image_tokens: image,
            output_audio_tokens: audio,
            output_video_tokens: video,
          }),
        };
        return costOf(counts) * (tier === 'flex' ? FLEX_PRICE_FACTOR : 1);
      },
    },
  };
}
