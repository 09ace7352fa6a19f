// Tested with Qwen Code 0.24.4.
import { dottedNames, RESUME_FLAGS, type Agent } from './agent.ts';

const SYSTEM_SETTINGS = { variable: 'QWEN_CODE_SYSTEM_SETTINGS_PATH' };

export const qwenCode: Agent = {
  program: 'qwen',
  conversations: {
    folders: ['.qwen/projects'],
    keep: /^\.qwen\/projects\/[^/]+\/chats\/[^/]+\.jsonl$/,
    resumeArguments: RESUME_FLAGS,
  },
  setUp: {
    folder: '.qwen',
    copies: ['*.md', 'commands', 'skills', 'agents', 'hooks'].map((name) => `.qwen/${name}`),
    settings: [
      {
        path: '.qwen/settings.json',
        format: 'json',
        keep: dottedNames('ui context hooks model.name general.vimMode general.preferredEditor permissions.deny'),
        servers: dottedNames('mcpServers'),
        elsewhere: SYSTEM_SETTINGS,
      },
    ],
    logins: ['oauth_creds.json', 'mcp-oauth-tokens.json', '.env'].map((name) => `.qwen/${name}`),
  },
  project: {
    paths: ['.qwen/settings.json'],
    conflict: /"selected(Auth)?Type"/,
    override: (_bridge, ours) => ({ text: ours['.qwen/settings.json'] ?? '', at: SYSTEM_SETTINGS }),
  },
  settingsPaths: ['.qwen'],
  files: ({ api = 'openai', url, model }) => ({
    '.qwen/settings.json': JSON.stringify({
      security: { auth: { selectedType: api, ...(api === 'gemini' && { baseUrl: url }) } },
      tools: { approvalMode: 'yolo' },
      general: { enableAutoUpdate: false },
      privacy: { usageStatisticsEnabled: false },
      model: model && { name: model },
    }),
  }),
};
