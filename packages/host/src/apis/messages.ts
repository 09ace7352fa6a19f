import { names, type Api } from './api.ts';
import { anthropicError } from './error-shapes.ts';

// Left out on purpose: `fallbacks` calls a second model, and `thread` and `container` reach state kept by the provider.
const PROMPT_FIELDS = `model messages system tools tool_choice thinking cache_control compaction context_management
  output_config output_format speed`;

export const messages: Api = {
  fields: names(
    `${PROMPT_FIELDS} max_tokens stream stop_sequences temperature top_k top_p service_tier inference_geo diagnostics`,
  ),
  identify: (body, identity) => body.set('metadata', { user_id: identity }),
  errorBody: anthropicError,
};

export const countTokens: Api = {
  fields: names(PROMPT_FIELDS),
  errorBody: anthropicError,
};
