import type { Agent } from './agent.ts';

const FORMATS = {
  anthropic: { api: 'anthropic-messages', path: '' },
  openai: { api: 'openai-responses', path: '/v1' },
  gemini: { api: 'google-generative-ai', path: '/v1beta' },
};

// LiteLLM rejects `store` for a model that is not OpenAI's.
const compat = { supportsStore: false };

export const pi: Agent = {
  owns: ['.pi'],
  files: ({ url, api, model, placeholderKey }) => {
    const at = ({ path }: { path: string }): object => ({ baseUrl: url + path });
    const format = api ? FORMATS[api] : { api: 'openai-completions', path: '/v1' };
    const own = model && { ...at(format), api: format.api, apiKey: placeholderKey, models: [{ id: model }], compat };
    const builtIn = { anthropic: at(FORMATS.anthropic), openai: at(FORMATS.openai), google: at(FORMATS.gemini) };
    return {
      '.pi/agent/models.json': JSON.stringify({ providers: { ...builtIn, 'llm-proxy': own } }),
      '.pi/agent/settings.json': JSON.stringify(model ? { defaultProvider: 'llm-proxy', defaultModel: model } : {}),
    };
  },
  variables: () => ({ PI_OFFLINE: '1' }),
};
