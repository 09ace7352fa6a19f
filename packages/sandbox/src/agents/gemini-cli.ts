// Tested with Gemini CLI 0.72.0.
import { dottedNames, type Agent } from './agent.ts';

/** Gemini CLI makes these side calls with models of their own. Each must be pointed at the run's one model. */
const SIDE_CALLS = `classifier prompt-completion fast-ack-helper edit-corrector summarizer-default summarizer-shell
  web-search web-fetch web-fetch-fallback loop-detection loop-detection-double-check llm-edit-fixer next-speaker-checker
  context-snapshotter chat-compression-default agent-history-provider-summarizer`.split(/\s+/);

const POLICY = '.gemini/policies/llm-proxy.toml';

const SYSTEM_SETTINGS = { variable: 'GEMINI_CLI_SYSTEM_SETTINGS_PATH' };

export const geminiCli: Agent = {
  program: 'gemini',
  conversations: {
    folders: ['.gemini/tmp'],
    keep: /^\.gemini\/tmp\/[^/]+\/(\.project_root|logs\.json|chats\/.*\.jsonl?)$/,
    resumeArguments: /(^| )(-r|--resume)( |=|$)/,
  },
  setUp: {
    folder: '.gemini',
    copies: ['*.md', 'commands', 'skills', 'agents', 'hooks'].map((name) => `.gemini/${name}`),
    settings: [
      {
        path: '.gemini/settings.json',
        format: 'json',
        keep: dottedNames(
          'ui context hooks hooksConfig skills model.name general.vimMode general.preferredEditor tools.exclude',
        ),
        servers: dottedNames('mcpServers'),
        elsewhere: SYSTEM_SETTINGS,
        companion: { path: POLICY, settingsFor: (place) => ({ policyPaths: ['~/.gemini/policies', place] }) },
      },
    ],
    logins: ['oauth_creds.json', 'mcp-oauth-tokens.json', 'gemini-credentials.json', '.env'].map(
      (name) => `.gemini/${name}`,
    ),
  },
  project: {
    paths: ['.gemini/settings.json'],
    conflict: /"selected(Auth)?Type"/,
    override: (_bridge, ours) => ({ text: ours['.gemini/settings.json'] ?? '', at: SYSTEM_SETTINGS }),
  },
  settingsPaths: ['.gemini'],
  files: ({ model }) => ({
    '.gemini/settings.json': JSON.stringify({
      security: { auth: { selectedType: 'gemini-api-key' }, folderTrust: { enabled: false } },
      general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      privacy: { usageStatisticsEnabled: false },
      ...(model && {
        model: { name: model },
        modelConfigs: {
          customOverrides: SIDE_CALLS.map((name) => ({ match: { model: name }, modelConfig: { model } })),
        },
      }),
    }),
    [POLICY]: [
      '[[rule]]',
      'toolName = ["run_shell_command", "write_file", "replace"]',
      'decision = "allow"',
      'priority = 100',
      'allowRedirection = true',
    ].join('\n'),
  }),
};
