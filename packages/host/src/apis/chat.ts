import { names, setUser, type Api } from './api.ts';
import { openaiError } from './error-shapes.ts';

const SHARED_FIELDS = `model stream stream_options max_tokens n stop seed temperature top_p frequency_penalty
  presence_penalty logit_bias logprobs`;

export const chat: Api = {
  fields: names(`${SHARED_FIELDS} messages audio function_call functions max_completion_tokens modalities moderation
    parallel_tool_calls prediction prompt_cache_key prompt_cache_options prompt_cache_retention reasoning_effort
    response_format service_tier store tool_choice tools top_logprobs verbosity`),
  identify: setUser,
  errorBody: openaiError,
};

export const completions: Api = {
  fields: names(`${SHARED_FIELDS} prompt best_of echo suffix`),
  identify: setUser,
  errorBody: openaiError,
};
