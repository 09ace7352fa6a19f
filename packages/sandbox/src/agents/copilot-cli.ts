import type { Agent } from './agent.ts';

export const copilotCli: Agent = {
  variables: ({ url, api, model, placeholderKey }) => ({
    // Its chat calls carry penalties, which LiteLLM rejects for most models.
    ...(api === 'openai'
      ? { COPILOT_PROVIDER_BASE_URL: `${url}/v1` }
      : { COPILOT_PROVIDER_TYPE: 'anthropic', COPILOT_PROVIDER_BASE_URL: url }),
    COPILOT_PROVIDER_API_KEY: placeholderKey,
    COPILOT_MODEL: model,
    COPILOT_ALLOW_ALL: 'true',
    COPILOT_OFFLINE: 'true',
  }),
};
