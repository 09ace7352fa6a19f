// Tested with OpenCode 1.19.5.
import { dottedNames, APIS, serves, type Agent, type Bridge } from './agent.ts';

const PROVIDERS = {
  anthropic: { id: 'anthropic', version: 'v1' },
  openai: { id: 'openai', version: 'v1' },
  gemini: { id: 'google', version: 'v1beta' },
};

function providers(bridge: Bridge): Record<string, object> {
  const { url, api, model, placeholderKey } = bridge;
  const optionsFor = (version: string): object => ({ baseURL: `${url}/${version}`, apiKey: placeholderKey });
  if (!model) {
    const served = APIS.filter((family) => serves(bridge, family)).map((family) => PROVIDERS[family]);
    return Object.fromEntries(served.map(({ id, version }) => [id, { options: optionsFor(version) }]));
  }
  // OpenCode takes only models that a provider lists. No built-in provider lists an alias, so ours does.
  const { id, version } = api ? PROVIDERS[api] : { id: 'openai-compatible', version: 'v1' };
  return { 'llm-proxy': { npm: `@ai-sdk/${id}`, options: optionsFor(version), models: { [model]: {} } } };
}

const SETTINGS = {
  format: 'json',
  keep: dottedNames(
    'instructions command default_agent compaction formatter agent.*.prompt agent.*.description agent.*.mode',
  ),
  servers: dottedNames('mcp'),
} as const;

export const opencode: Agent = {
  program: 'opencode',
  conversations: {
    files: ['.local/share/opencode/opencode.db'],
    keep: /^\.local\/share\/opencode\/opencode\.db(-wal|-shm)?$/,
    resumeArguments: /(^| )(-c|-s|--continue|--session)( |=|$)/,
  },
  setUp: {
    folder: '.config/opencode',
    copies: ['*.md', 'agent', 'agents', 'command', 'commands', 'skill', 'skills', 'themes'].map(
      (name) => `.config/opencode/${name}`,
    ),
    settings: [
      { ...SETTINGS, path: '.config/opencode/opencode.json', elsewhere: { variable: 'OPENCODE_CONFIG' } },
      { ...SETTINGS, path: '.config/opencode/opencode.jsonc' },
    ],
    logins: ['.local/share/opencode/auth.json', '.local/share/opencode/mcp-auth.json'],
  },
  project: {
    paths: ['opencode.json', 'opencode.jsonc'],
    conflict: /"(provider|enabled_providers)"/,
    override: (_bridge, ours) => ({
      text: ours['.config/opencode/opencode.json'] ?? '',
      at: { textVariable: 'OPENCODE_CONFIG_CONTENT' },
    }),
  },
  settingsPaths: ['.config/opencode'],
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
