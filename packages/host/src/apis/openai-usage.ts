import { amount, OUTPUT_KINDS, type Payload, type Reading } from './reading.ts';

/** Reads usage as Chat and Responses report it, under either's names. Their input count includes the cached tokens. */
export function readOpenAiUsage(reading: Reading, usage: Payload): void {
  const input = amount(usage?.prompt_tokens) ?? amount(usage?.input_tokens);
  if (input === null) return;
  const details = usage?.prompt_tokens_details ?? usage?.input_tokens_details;
  const cacheReadTokens = amount(details?.cached_tokens) ?? amount(usage?.cache_read_input_tokens);
  const cacheWriteTokens =
    amount(details?.cache_write_tokens) ??
    amount(details?.cache_creation_tokens) ??
    amount(usage?.cache_creation_input_tokens);
  reading.usage = {
    inputTokens: Math.max(0, input - (cacheReadTokens ?? 0) - (cacheWriteTokens ?? 0)),
    cacheReadTokens,
    cacheWriteTokens,
    outputTokens: amount(usage?.completion_tokens) ?? amount(usage?.output_tokens),
  };
  const outputDetails = usage?.completion_tokens_details ?? usage?.output_tokens_details;
  for (const kind of OUTPUT_KINDS) reading.outputKinds[kind] = amount(outputDetails?.[`${kind}_tokens`]) ?? 0;
  const longCacheTokens = amount(details?.cache_creation_token_details?.ephemeral_1h_input_tokens);
  reading.longCacheTokens = Math.min(longCacheTokens ?? 0, cacheWriteTokens ?? 0);
  reading.costUsd = amount(usage?.cost) ?? reading.costUsd;
}
