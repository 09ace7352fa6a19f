// Tested with Claude Code 2.1.352.
import { dottedNames, RESUME_FLAGS, type Agent } from './agent.ts';

const MODEL_VARIABLES = ['MODEL', ...['FABLE', 'OPUS', 'SONNET', 'HAIKU'].map((size) => `DEFAULT_${size}_MODEL`)];

const MANAGED_SETTINGS = '/etc/claude-code/managed-settings.json';

export const claudeCode: Agent = {
  program: 'claude',
  conversations: {
    folders: ['.claude/projects'],
    files: ['.claude/history.jsonl'],
    // A project's memory folder is left out: it holds instructions for later runs.
    keep: /^\.claude\/(history\.jsonl|projects\/[^/]+\/([^/]+\.jsonl|[0-9a-f-]{36}\/(subagents|tool-results)\/[^/]+))$/,
    resumeArguments: RESUME_FLAGS,
  },
  setUp: {
    folder: '.claude',
    folderVariable: 'CLAUDE_CONFIG_DIR',
    copies: [
      ...['*.md', 'keybindings.json', 'skills', 'commands', 'agents', 'rules', 'output-styles', 'hooks'],
      ...['installed_plugins.json', 'known_marketplaces.json', 'cache', 'marketplaces'].map(
        (name) => `plugins/${name}`,
      ),
    ].map((name) => `.claude/${name}`),
    settings: [
      {
        path: '.claude/settings.json',
        format: 'json',
        keep: dottedNames(`model effortLevel alwaysThinkingEnabled outputStyle language theme editorMode attribution
          includeCoAuthoredBy respectGitignore spinnerTipsEnabled cleanupPeriodDays permissions.allow permissions.deny
          permissions.ask hooks disableAllHooks statusLine enabledPlugins extraKnownMarketplaces
          enableAllProjectMcpServers enabledMcpjsonServers disabledMcpjsonServers`),
        elsewhere: { path: MANAGED_SETTINGS },
      },
      {
        path: '.claude.json',
        format: 'json',
        keep: dottedNames('theme editorMode verbose autoCompactEnabled'),
        servers: dottedNames('mcpServers projects.*.mcpServers'),
      },
    ],
    logins: ['.claude/.credentials.json', '.claude/.claude.json', '.claude/backups', '.claude.json.backup'],
  },
  project: {
    paths: ['.claude/settings.json', '.claude/settings.local.json'],
    conflict: /"(ANTHROPIC_BASE_URL|CLAUDE_CODE_USE_\w+|HTTPS?_PROXY)"/i,
    override: ({ url }) => {
      const providersOff = ['BEDROCK', 'VERTEX', 'FOUNDRY'].map((name) => [`CLAUDE_CODE_USE_${name}`, '0']);
      const loopback = 'localhost,127.0.0.1';
      const env = {
        ANTHROPIC_BASE_URL: url,
        NO_PROXY: loopback,
        no_proxy: loopback,
        ...Object.fromEntries(providersOff),
      };
      return { text: JSON.stringify({ env }), at: { path: MANAGED_SETTINGS } };
    },
  },
  settingsPaths: ['.claude', '.claude.json'],
  files: ({ placeholderKey, folder }) => ({
    '.claude.json': JSON.stringify({
      hasCompletedOnboarding: true,
      // Otherwise a dialog about its permission mode opens at each start.
      hasSeenAutoDefaultNudge: true,
      customApiKeyResponses: { approved: [placeholderKey] },
      projects: { [folder]: { hasTrustDialogAccepted: true } },
    }),
    '.claude/settings.json': JSON.stringify({
      permissions: { allow: ['Bash', 'Edit', 'Write', 'Read', 'NotebookEdit'], defaultMode: 'bypassPermissions' },
      skipDangerousModePermissionPrompt: true,
      // Otherwise WebFetch first asks Anthropic's own host whether a site may be fetched.
      skipWebFetchPreflight: true,
    }),
  }),
  variables: ({ model }) => ({
    // Without IS_SANDBOX, Claude Code refuses to skip its permission prompts when it runs as root.
    IS_SANDBOX: '1',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    ...Object.fromEntries(MODEL_VARIABLES.map((name) => [`ANTHROPIC_${name}`, model])),
  }),
};
