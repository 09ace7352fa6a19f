import { countField } from '../json/count-field.ts';
import type { JsonNode } from '../json/json-node.ts';
import {
  ANTHROPIC_CLIENT_TOOLS,
  anthropicThinking,
  idsIn,
  LITELLM_PROMPT_FIELDS,
  names,
  setUser,
  toolKind,
  type Api,
  type Billing,
} from './api.ts';
import { openaiError } from './error-shapes.ts';
import { readOpenAiUsage } from './openai-usage.ts';
import { listOf, noteStored, readService, textOf, type Payload, type Reading } from './reading.ts';

const SHARED_FIELDS = `model stream stream_options max_tokens n stop seed temperature top_p frequency_penalty
  presence_penalty logit_bias logprobs`;

function hostedTool(tool: JsonNode): string | undefined {
  const kind = toolKind(tool) ?? 'function';
  if (kind !== 'function' && kind !== 'custom' && !ANTHROPIC_CLIENT_TOOLS.has(kind)) return kind;
  // LiteLLM reads {"type":"function","googleSearch":{}} as Gemini's search, so the type alone proves nothing.
  const definition = tool.get(kind === 'custom' ? 'custom' : 'function');
  if (definition ?? tool.get('name')) return undefined;
  return [...(tool.members?.keys() ?? [])].find((name) => name !== 'type') ?? 'unknown';
}

function askForUsage(body: JsonNode): boolean {
  const options = body.get('stream_options');
  if (options?.get('include_usage')?.isTrue) return false;
  if (options?.members) options.set('include_usage', true);
  else body.set('stream_options', { include_usage: true });
  return true;
}

function read(reading: Reading, payload: Payload): void {
  const choices = listOf(payload?.choices);
  const saysSomething = (choice: Payload): boolean =>
    [choice?.finish_reason, choice?.text, ...Object.values(choice?.delta ?? {})].some(Boolean);
  readService(reading, payload);
  reading.failed ||= Boolean(payload?.error);
  reading.answered ||= reading.failed || choices.some((choice) => choice?.finish_reason);
  reading.reachedLimit ||= choices.some((choice) => textOf(choice?.finish_reason) === 'length');
  for (const choice of choices) noteStored(reading, (choice?.message ?? choice?.delta)?.audio);
  // LiteLLM's usage chunk has one empty choice, and OpenAI's has none.
  reading.usageOnly = Boolean(payload?.usage) && !payload?.error && !choices.some(saysSomething);
  // A running count sent with each chunk is no proof of how the call ended.
  const usageIsFinal = reading.answered || reading.usageOnly || choices.every((choice) => !choice?.delta);
  if (usageIsFinal) readOpenAiUsage(reading, payload?.usage);
}

const METERING: Billing = {
  notable: /"(usage|error|finish_reason|audio)":\s*["{]/,
  read,
  askForUsage,
  stopsWhenClosed: ['litellm', 'openai'],
};

function completionCount(body: JsonNode): number {
  const prompts = body.get('prompt')?.items;
  // A list of numbers is one prompt, given as token ids.
  const promptCount = prompts?.some(({ kind }) => kind !== 'number') ? prompts.length : 1;
  return promptCount * Math.max(countField(body, 'n') ?? 1, countField(body, 'best_of') ?? 1);
}

export const chat: Api = {
  hostedTool,
  hostedFields: { web_search_options: 'web_search' },
  billing: {
    ...METERING,
    output: {
      fields: ['max_completion_tokens', 'max_tokens'],
      // LiteLLM translates `max_tokens` for every provider, and `max_completion_tokens` only for some.
      litellmField: 'max_tokens',
      effort: (body) => body.get('reasoning_effort'),
      thinkingBudget: anthropicThinking,
      answers: (body) => countField(body, 'n') ?? 1,
    },
  },
  fields: names(`${SHARED_FIELDS} messages audio function_call functions max_completion_tokens modalities moderation
    parallel_tool_calls prediction prompt_cache_key prompt_cache_options prompt_cache_retention reasoning_effort
    response_format service_tier store tool_choice tools top_logprobs verbosity`),
  litellmFields: names('thinking'),
  promptFields: names(`${LITELLM_PROMPT_FIELDS} data_sources`),
  storedIds: (body) => idsIn(...(body.get('messages')?.items ?? []).map((message) => message.get('audio')?.get('id'))),
  identify: setUser,
  errorBody: openaiError,
};

export const completions: Api = {
  billing: { ...METERING, output: { fields: ['max_tokens'], byDefault: 16, answers: completionCount } },
  fields: names(`${SHARED_FIELDS} prompt best_of echo suffix`),
  identify: setUser,
  errorBody: openaiError,
};
