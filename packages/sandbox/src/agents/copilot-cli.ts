// Tested with Copilot CLI 1.0.102 and LiteLLM 1.108.22.
import type { Agent } from './agent.ts';

export const copilotCli: Agent = {
  variables: ({ url, api, model, placeholderKey }) => ({
    // Copilot's calls in OpenAI's format carry penalty parameters, which LiteLLM rejects for most models.
    // So it speaks Anthropic's format unless the upstream serves only OpenAI's.
    ...(api === 'openai'
      ? { COPILOT_PROVIDER_BASE_URL: `${url}/v1` }
      : { COPILOT_PROVIDER_TYPE: 'anthropic', COPILOT_PROVIDER_BASE_URL: url }),
    COPILOT_PROVIDER_API_KEY: placeholderKey,
    COPILOT_MODEL: model,
    COPILOT_ALLOW_ALL: 'true',
    COPILOT_OFFLINE: 'true',
  }),
};
