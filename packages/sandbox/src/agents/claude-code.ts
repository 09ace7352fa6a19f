// Tested with Claude Code 2.1.352.
import type { Agent } from './agent.ts';

const MODEL_VARIABLES = ['MODEL', ...['FABLE', 'OPUS', 'SONNET', 'HAIKU'].map((size) => `DEFAULT_${size}_MODEL`)];

export const claudeCode: Agent = {
  settingsPaths: ['.claude', '.claude.json'],
  files: ({ placeholderKey, folder }) => ({
    '.claude.json': JSON.stringify({
      hasCompletedOnboarding: true,
      customApiKeyResponses: { approved: [placeholderKey] },
      projects: { [folder]: { hasTrustDialogAccepted: true } },
    }),
    '.claude/settings.json': JSON.stringify({
      permissions: { allow: ['Bash', 'Edit', 'Write', 'Read', 'NotebookEdit'], defaultMode: 'bypassPermissions' },
      skipDangerousModePermissionPrompt: true,
    }),
  }),
  variables: ({ model }) => ({
    // Without IS_SANDBOX, Claude Code refuses to skip its permission prompts when it runs as root.
    IS_SANDBOX: '1',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    ...Object.fromEntries(MODEL_VARIABLES.map((name) => [`ANTHROPIC_${name}`, model])),
  }),
};
