import { names, setUser, type Api } from './api.ts';
import { openaiError } from './error-shapes.ts';

const PROMPT_FIELDS = `model input instructions previous_response_id prompt_cache_key prompt_cache_options
  prompt_cache_retention service_tier tools parallel_tool_calls reasoning text`;

export const responses: Api = {
  // Left out on purpose: `background` runs on after the reply, unmetered; `conversation` and `prompt` reach stored state.
  fields: names(`${PROMPT_FIELDS} context_management include max_output_tokens max_tool_calls moderation store stream
    stream_options temperature tool_choice top_logprobs top_p truncation`),
  identify: setUser,
  errorBody: openaiError,
};

export const compaction: Api = {
  fields: names(PROMPT_FIELDS),
  errorBody: openaiError,
};
