import type { Usage } from '@llm-proxy/audit';
import type { JsonNode } from '../json/json-node.ts';
import type { UpstreamKind } from '../settings.ts';
import {
  ANTHROPIC_CLIENT_TOOLS,
  anthropicThinking,
  idsIn,
  LITELLM_PROMPT_FIELDS,
  names,
  toolKind,
  type Api,
} from './api.ts';
import { anthropicError } from './error-shapes.ts';
import { amount, listOf, noteStored, readService, textOf, type Payload, type Reading } from './reading.ts';

// Left out on purpose: `fallbacks` calls a second model.
const PROMPT_FIELDS = `model messages system tools tool_choice thinking cache_control compaction context_management
  output_config output_format speed safeguards`;

const COUNTS = [
  ['inputTokens', 'input_tokens'],
  ['cacheReadTokens', 'cache_read_input_tokens'],
  ['cacheWriteTokens', 'cache_creation_input_tokens'],
  ['outputTokens', 'output_tokens'],
] as const;

function hostedTool(tool: JsonNode, upstream: UpstreamKind): string | undefined {
  const isPlainFunction = !tool.get('type') && tool.get('name');
  const kind = isPlainFunction ? 'custom' : (toolKind(tool) ?? 'unknown');
  if (kind !== 'custom' && !ANTHROPIC_CLIENT_TOOLS.has(kind)) return kind;
  // For an OpenAI model, LiteLLM turns any tool of this name into the provider's own search.
  return upstream === 'litellm' && tool.get('name')?.text === 'web_search' ? 'web_search' : undefined;
}

function read(reading: Reading, payload: Payload): void {
  const type = textOf(payload?.type);
  const isFirstEvent = type === 'message_start';
  const usage = isFirstEvent ? payload?.message?.usage : payload?.usage;
  readService(reading, payload?.message ?? payload);
  readService(reading, usage);
  reading.failed ||= type === 'error';
  reading.answered ||= type === 'message_delta' || type === 'message_stop' || type === 'error';
  reading.reachedLimit ||= textOf((payload?.delta ?? payload)?.stop_reason) === 'max_tokens';
  noteStored(reading, payload?.message ?? payload);
  readUsage(reading, usage, isFirstEvent);
}

function readUsage(reading: Reading, usage: Payload, isFirstEvent: boolean): void {
  // Rounds such as compaction are billed, but left out of the top-level counts.
  const rounds = listOf(usage?.iterations);
  for (const [ours, theirs] of COUNTS) {
    const reported = amount(usage?.[theirs]);
    // The output count in the first event is a placeholder.
    if (reported === null || (isFirstEvent && ours === 'outputTokens')) continue;
    const overRounds = rounds.reduce((total, round) => total + (amount(round?.[theirs]) ?? 0), 0);
    // Counts are cumulative, but a translating upstream may put 0 in either event.
    reading.usage[ours] = Math.max(reported, overRounds) || (reading.usage[ours] ?? 0);
  }
  const longCacheTokens = amount(usage?.cache_creation?.ephemeral_1h_input_tokens) ?? reading.longCacheTokens;
  reading.longCacheTokens = Math.min(longCacheTokens, reading.usage.cacheWriteTokens ?? 0);
  if (rounds.length > 0) reading.sideRounds = rounds.flatMap(sideRound);
  if (!isFirstEvent && usage && coversCall(usage, reading)) reading.costUsd = amount(usage.cost) ?? reading.costUsd;
}

function sideRound(round: Payload): Reading['sideRounds'] {
  const model = textOf(round?.model);
  const counts = Object.fromEntries(COUNTS.map(([ours, theirs]) => [ours, amount(round?.[theirs])]));
  return model && textOf(round?.type) === 'advisor_message' ? [{ model, usage: counts as unknown as Usage }] : [];
}

/**
 * Whether this event holds the usage of the whole call. On a stream, LiteLLM 1.108.22 states the cost of the last
 * event alone, which often lacks the input and the one-hour cache writes.
 */
function coversCall(usage: Payload, reading: Reading): boolean {
  return (
    COUNTS.every(([ours, theirs]) => (amount(usage?.[theirs]) ?? 0) === (reading.usage[ours] ?? 0)) &&
    (amount(usage?.cache_creation?.ephemeral_1h_input_tokens) ?? 0) === reading.longCacheTokens
  );
}

export const messages: Api = {
  hostedTool,
  hostedFields: { mcp_servers: 'mcp', container: 'code_execution' },
  billing: {
    notable: /"(usage|error|message_(delta|stop))"/,
    read,
    hidesCacheHit: 'whole',
    stopsWhenClosed: ['litellm', 'anthropic'],
    output: {
      fields: ['max_tokens'],
      takesZero: true,
      effort: (body) => body.get('output_config'),
      thinkingBudget: anthropicThinking,
    },
  },
  promptFields: names(`${LITELLM_PROMPT_FIELDS} thread`),
  comparedIds: (body) => idsIn(body.get('diagnostics')?.get('previous_message_id')),
  fields: names(
    `${PROMPT_FIELDS} max_tokens stream stop_sequences temperature top_k top_p service_tier inference_geo diagnostics`,
  ),
  identify: (body, identity) => body.set('metadata', { user_id: identity }),
  errorBody: anthropicError,
};

export const countTokens: Api = {
  fields: names(PROMPT_FIELDS),
  promptFields: names('thread'),
  hostedTool,
  hostedFields: { mcp_servers: 'mcp' },
  errorBody: anthropicError,
};
