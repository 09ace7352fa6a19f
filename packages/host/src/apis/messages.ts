import type { JsonNode } from '../json/json-node.ts';
import type { UpstreamKind } from '../settings.ts';
import { names, toolKind, type Api } from './api.ts';
import { anthropicError } from './error-shapes.ts';
import { amount, listOf, textOf, type Payload, type Reading } from './reading.ts';

// Left out on purpose: `fallbacks` calls a second model, and `thread` reaches state kept by the provider.
const PROMPT_FIELDS = `model messages system tools tool_choice thinking cache_control compaction context_management
  output_config output_format speed`;

const CLIENT_TOOLS = names('custom bash text_editor computer computer_toolset browser_toolset memory wait');

const COUNTS = [
  ['inputTokens', 'input_tokens'],
  ['cacheReadTokens', 'cache_read_input_tokens'],
  ['cacheWriteTokens', 'cache_creation_input_tokens'],
  ['outputTokens', 'output_tokens'],
] as const;

function hostedTool(tool: JsonNode, upstream: UpstreamKind): string | undefined {
  const kind = tool.get('type') || !tool.get('name') ? (toolKind(tool) ?? 'unknown') : 'custom';
  if (!CLIENT_TOOLS.has(kind)) return kind;
  // For an OpenAI model, LiteLLM turns any tool of this name into the provider's own search.
  return upstream === 'litellm' && tool.get('name')?.text === 'web_search' ? 'web_search' : undefined;
}

function read(reading: Reading, payload: Payload): void {
  const type = textOf(payload?.type);
  const opening = type === 'message_start';
  const usage = opening ? payload?.message?.usage : payload?.usage;
  reading.failed ||= type === 'error';
  reading.answered ||= type === 'message_delta' || type === 'message_stop' || type === 'error';
  // Rounds such as compaction are billed, but left out of the top-level counts.
  const rounds = listOf(usage?.iterations);
  for (const [ours, theirs] of COUNTS) {
    const reported = amount(usage?.[theirs]);
    // The output count in the first event is a placeholder.
    if (reported === null || (opening && ours === 'outputTokens')) continue;
    const overRounds = rounds.reduce((total, round) => total + (amount(round?.[theirs]) ?? 0), 0);
    // Counts are cumulative, but a translating upstream may put 0 in either event.
    reading.usage[ours] = Math.max(reported, overRounds) || (reading.usage[ours] ?? 0);
  }
  const longCacheTokens = amount(usage?.cache_creation?.ephemeral_1h_input_tokens) ?? reading.longCacheTokens;
  reading.longCacheTokens = Math.min(longCacheTokens, reading.usage.cacheWriteTokens ?? 0);
  if (!opening) reading.costUsd = amount(usage?.cost) ?? reading.costUsd;
}

export const messages: Api = {
  hostedTool,
  hostedFields: { mcp_servers: 'mcp', container: 'code_execution' },
  billing: { notable: /"(usage|error|message_(delta|stop))"/, read, output: { fields: ['max_tokens'] } },
  fields: names(
    `${PROMPT_FIELDS} max_tokens stream stop_sequences temperature top_k top_p service_tier inference_geo diagnostics`,
  ),
  identify: (body, identity) => body.set('metadata', { user_id: identity }),
  errorBody: anthropicError,
};

export const countTokens: Api = {
  fields: names(PROMPT_FIELDS),
  hostedTool,
  hostedFields: { mcp_servers: 'mcp' },
  errorBody: anthropicError,
};
