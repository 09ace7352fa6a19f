// Tested with Codex 0.177.3.
import { dottedNames, type Agent } from './agent.ts';

/** Codex gives an MCP server none of its own variables, unless the server's entry names them. */
const EGRESS_VARIABLES = `HTTPS_PROXY https_proxy NO_PROXY no_proxy NODE_USE_ENV_PROXY SSL_CERT_FILE NODE_EXTRA_CA_CERTS
  REQUESTS_CA_BUNDLE CURL_CA_BUNDLE GIT_SSL_CAINFO PIP_CERT npm_config_cafile npm_config_https_proxy`.split(/\s+/);

/** Codex ignores OPENAI_BASE_URL, so the bridge is declared as a model provider. */
export const codex: Agent = {
  program: 'codex',
  conversations: {
    folders: ['.codex/sessions'],
    files: ['.codex/history.jsonl', '.codex/session_index.jsonl'],
    keep: /^\.codex\/((history|session_index)\.jsonl|sessions\/.*\/rollout-[^/]+\.jsonl(\.zst)?)$/,
    resumeArguments: /^((exec|e) )?(resume|fork)( |$)/,
  },
  setUp: {
    folder: '.codex',
    folderVariable: 'CODEX_HOME',
    copies: [
      ...['*.md', 'skills', 'prompts', 'agents', 'rules', 'hooks', 'hooks.json'].map((name) => `.codex/${name}`),
      // Several agents read this folder.
      '.agents/skills',
    ],
    settings: [
      {
        path: '.codex/config.toml',
        format: 'toml',
        keep: dottedNames(`model review_model model_reasoning_effort model_reasoning_summary model_verbosity personality
          model_context_window model_auto_compact_token_limit model_instructions_file
          developer_instructions project_doc_max_bytes project_doc_fallback_filenames hide_agent_reasoning
          show_raw_agent_reasoning file_opener notify hooks tui notice features agents skills`),
        servers: dottedNames('mcp_servers'),
        addToLocalServer: { env_vars: EGRESS_VARIABLES },
        elsewhere: { path: '/etc/codex/managed_config.toml' },
      },
    ],
    logins: ['.codex/auth.json', '.codex/.credentials.json', '.codex/.env', '.codex/shell_snapshots'],
  },
  settingsPaths: ['.codex'],
  files: ({ url, model, webSearch, folder }) => ({
    '.codex/config.toml': [
      ...(model ? [`model = "${model}"`] : []),
      ...(webSearch ? [] : ['web_search = "disabled"']),
      'model_provider = "llm-proxy"',
      'sandbox_mode = "danger-full-access"',
      'approval_policy = "never"',
      'check_for_update_on_startup = false',
      'analytics.enabled = false',
      // With these on, it dials GitHub and ChatGPT by itself.
      'features.plugins = false',
      'features.apps = false',
      '[model_providers.llm-proxy]',
      'name = "llm-proxy-manager"',
      `base_url = "${url}/v1"`,
      'env_key = "OPENAI_API_KEY"',
      'wire_api = "responses"',
      `[projects."${folder}"]`,
      'trust_level = "trusted"',
    ].join('\n'),
  }),
};
