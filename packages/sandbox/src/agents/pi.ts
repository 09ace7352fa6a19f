// Tested with pi 0.73.1 and LiteLLM 1.108.22.
import { dottedNames, RESUME_FLAGS, type Agent } from './agent.ts';

const FORMATS = {
  anthropic: { api: 'anthropic-messages', path: '' },
  openai: { api: 'openai-responses', path: '/v1' },
  gemini: { api: 'google-generative-ai', path: '/v1beta' },
};

// LiteLLM rejects `store` for a model that is not OpenAI's.
const compat = { supportsStore: false };

export const pi: Agent = {
  program: 'pi',
  conversations: {
    folders: ['.pi/agent/sessions'],
    keep: /^\.pi\/agent\/sessions\/[^/]+\/[^/]+\.jsonl$/,
    resumeArguments: RESUME_FLAGS,
  },
  setUp: {
    folder: '.pi',
    copies: ['*.md', 'keybindings.json', 'skills', 'prompts', 'themes', 'extensions'].map(
      (name) => `.pi/agent/${name}`,
    ),
    settings: [
      {
        path: '.pi/agent/settings.json',
        format: 'json',
        keep: dottedNames('theme defaultThinkingLevel hideThinkingBlock compaction quietStartup'),
      },
      { path: '.pi/agent/models.json', format: 'json' },
    ],
    logins: ['.pi/agent/auth.json', '.pi/agent/oauth.json'],
  },
  settingsPaths: ['.pi'],
  files: ({ url, api, model, placeholderKey }) => {
    const baseUrlOf = ({ path }: { path: string }): object => ({ baseUrl: url + path });
    const format = api ? FORMATS[api] : { api: 'openai-completions', path: '/v1' };
    const ourProvider = model && {
      ...baseUrlOf(format),
      api: format.api,
      apiKey: placeholderKey,
      models: [{ id: model }],
      compat,
    };
    const builtIn = {
      anthropic: baseUrlOf(FORMATS.anthropic),
      openai: baseUrlOf(FORMATS.openai),
      google: baseUrlOf(FORMATS.gemini),
    };
    return {
      '.pi/agent/models.json': JSON.stringify({ providers: { ...builtIn, 'llm-proxy': ourProvider } }),
      '.pi/agent/settings.json': JSON.stringify(model ? { defaultProvider: 'llm-proxy', defaultModel: model } : {}),
    };
  },
  variables: () => ({ PI_OFFLINE: '1' }),
};
