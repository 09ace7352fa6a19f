// Tested with Copilot CLI 1.0.102 and LiteLLM 1.108.22.
import { dottedNames, type Agent } from './agent.ts';

export const copilotCli: Agent = {
  program: 'copilot',
  conversations: {
    folders: ['.copilot/session-state'],
    keep: /^\.copilot\/session-state\/[^/]+\/(events\.jsonl|workspace\.yaml|checkpoints\/[^/]+\.md)$/,
    resumeArguments: /(^| )(-r|--continue|--resume)( |=|$)/,
  },
  setUp: {
    folder: '.copilot',
    folderVariable: 'COPILOT_HOME',
    copies: ['*.md', 'instructions', 'skills', 'agents', 'hooks'].map((name) => `.copilot/${name}`),
    settings: [
      // Without a keychain, it keeps its token here.
      { path: '.copilot/config.json', format: 'json', keep: dottedNames('theme') },
      { path: '.copilot/mcp-config.json', format: 'json', servers: dottedNames('mcpServers') },
    ],
    logins: ['.copilot/mcp-oauth-config'],
  },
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
