// Tested with Gemini CLI 0.72.0.
import type { Agent } from './agent.ts';

/** Gemini CLI makes these side calls with models of their own. Each must be pointed at the run's one model. */
const SIDE_CALLS = `classifier prompt-completion fast-ack-helper edit-corrector summarizer-default summarizer-shell
  web-search web-fetch web-fetch-fallback loop-detection loop-detection-double-check llm-edit-fixer next-speaker-checker
  context-snapshotter chat-compression-default agent-history-provider-summarizer`.split(/\s+/);

export const geminiCli: Agent = {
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
    '.gemini/policies/llm-proxy.toml': [
      '[[rule]]',
      'toolName = ["run_shell_command", "write_file", "replace"]',
      'decision = "allow"',
      'priority = 100',
      'allowRedirection = true',
    ].join('\n'),
  }),
};
