import type { JsonNode } from '../json/json-node.ts';
import { idsIn, LITELLM_PROMPT_FIELDS, names, setUser, toolKind, type Api } from './api.ts';
import { openaiError } from './error-shapes.ts';
import { readOpenAiUsage } from './openai-usage.ts';
import { listOf, noteStored, readService, textOf, type Payload, type Reading } from './reading.ts';

const PROMPT_FIELDS = `model input instructions previous_response_id prompt_cache_key prompt_cache_options
  prompt_cache_retention service_tier tools parallel_tool_calls reasoning text`;

const CLIENT_TOOLS = names('function custom namespace local_shell apply_patch computer computer_use_preview');
const STORED_PROMPTS = names(`${LITELLM_PROMPT_FIELDS} conversation prompt`);

function hostedTool(tool: JsonNode): string | undefined {
  const kind = toolKind(tool) ?? 'unknown';
  // These tools can run at the client or at the provider, and their definition says where.
  const environment = tool.get('environment');
  if (kind === 'shell' && (!environment || environment.get('type')?.text === 'local')) return undefined;
  if ((kind === 'tool_search' || kind === 'video_read') && tool.get('execution')?.text === 'client') return undefined;
  return CLIENT_TOOLS.has(kind) ? undefined : kind;
}

function storedIds(body: JsonNode): (string | null)[] {
  const isReference = (item: JsonNode): boolean => {
    const type = item.get('type')?.text;
    // The provider loads these by their id, unless the item carries the content.
    if (type === 'reasoning') return !item.get('encrypted_content')?.text;
    if (type === 'image_generation_call') return !item.get('result')?.text;
    return type === 'item_reference' || (type === undefined && !item.get('role'));
  };
  const references = (body.get('input')?.items ?? []).filter(isReference).map((item) => item.get('id'));
  return idsIn(body.get('previous_response_id'), ...references);
}

function read(reading: Reading, payload: Payload): void {
  const type = textOf(payload?.type) ?? '';
  const response = payload?.response ?? payload;
  readService(reading, response);
  reading.failed ||= /^(error|response\.failed)$/.test(type) || Boolean(response?.error);
  reading.answered ||= reading.failed || /^response\.(completed|incomplete)$/.test(type);
  reading.reachedLimit ||= textOf(response?.incomplete_details?.reason) === 'max_output_tokens';
  for (const stored of [response, ...listOf(response?.output), payload?.item]) noteStored(reading, stored);
  if (type === '' || reading.answered) readOpenAiUsage(reading, response?.usage);
}

const METERING = { notable: /"(response\.(created|completed|incomplete|failed|output_item\.done)|error)"/, read };

const SHARED = {
  hostedTool,
  storedIds,
  comparedIds: (body: JsonNode) => idsIn(body.get('prompt_cache_options')?.get('comparison_response_id')),
  promptFields: STORED_PROMPTS,
};

export const responses: Api = {
  ...SHARED,
  billing: {
    ...METERING,
    hidesCacheHit: 'stream',
    // When this stream is closed, LiteLLM 1.108.22 reads the rest from the provider and bills all of it.
    stopsWhenClosed: ['openai'],
    output: { fields: ['max_output_tokens'], effort: (body) => body.get('reasoning') },
  },
  // Left out on purpose: `background` runs on after the reply, unmetered.
  fields:
    names(`${PROMPT_FIELDS} access_programs context_management image include max_output_tokens max_tool_calls moderation
    store stream stream_options temperature tool_choice top_logprobs top_p truncation`),
  identify: setUser,
  errorBody: openaiError,
};

export const compaction: Api = {
  ...SHARED,
  billing: { ...METERING, output: { fields: [] } },
  fields: names(PROMPT_FIELDS),
  errorBody: openaiError,
};

export const inputTokens: Api = {
  ...SHARED,
  fields: names(`${PROMPT_FIELDS} personality tool_choice truncation`),
  errorBody: openaiError,
};
