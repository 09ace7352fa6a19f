import { APIS, serves, type Agent, type Bridge } from './agent.ts';

const PROVIDERS = {
  anthropic: { id: 'anthropic', version: 'v1' },
  openai: { id: 'openai', version: 'v1' },
  gemini: { id: 'google', version: 'v1beta' },
};

function providers(bridge: Bridge): Record<string, object> {
  const { url, api, model, placeholderKey } = bridge;
  const at = (version: string): object => ({ baseURL: `${url}/${version}`, apiKey: placeholderKey });
  if (!model) {
    const served = APIS.filter((one) => serves(bridge, one)).map((one) => PROVIDERS[one]);
    return Object.fromEntries(served.map(({ id, version }) => [id, { options: at(version) }]));
  }
  // OpenCode takes only models that it has a list entry for, and an alias has none.
  const { id, version } = api ? PROVIDERS[api] : { id: 'openai-compatible', version: 'v1' };
  return { 'llm-proxy': { npm: `@ai-sdk/${id}`, options: at(version), models: { [model]: {} } } };
}

export const opencode: Agent = {
  owns: ['.config/opencode'],
  files: (bridge) => {
    const provider = providers(bridge);
    const model = bridge.model && `llm-proxy/${bridge.model}`;
    return {
      '.config/opencode/opencode.json': JSON.stringify({
        provider,
        enabled_providers: Object.keys(provider),
        model,
        small_model: model,
        permission: 'allow',
        autoupdate: false,
        share: 'disabled',
      }),
    };
  },
  variables: () => ({ OPENCODE_DISABLE_MODELS_FETCH: '1', OPENCODE_DISABLE_LSP_DOWNLOAD: '1' }),
};
