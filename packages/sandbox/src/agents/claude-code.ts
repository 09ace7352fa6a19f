import type { Agent } from './agent.ts';

export const claudeCode: Agent = {
  owns: ['.claude', '.claude.json'],
  files: ({ placeholderKey }) => ({
    '.claude.json': JSON.stringify({
      hasCompletedOnboarding: true,
      customApiKeyResponses: { approved: [placeholderKey] },
    }),
    '.claude/settings.json': JSON.stringify({
      env: { CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1' },
      permissions: { allow: ['Bash', 'Edit', 'Write', 'Read', 'NotebookEdit'] },
    }),
  }),
};
