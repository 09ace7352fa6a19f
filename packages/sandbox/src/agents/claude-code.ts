import type { Agent } from './agent.ts';

const MODEL_VARIABLES = ['MODEL', ...['FABLE', 'OPUS', 'SONNET', 'HAIKU'].map((size) => `DEFAULT_${size}_MODEL`)];

export const claudeCode: Agent = {
  owns: ['.claude', '.claude.json'],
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
    // Without it, root may not skip permissions.
    IS_SANDBOX: '1',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    ...Object.fromEntries(MODEL_VARIABLES.map((name) => [`ANTHROPIC_${name}`, model])),
  }),
};
