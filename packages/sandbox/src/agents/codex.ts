// Tested with Codex 0.177.3.
import type { Agent } from './agent.ts';

/** Codex ignores OPENAI_BASE_URL, so the bridge is declared as a model provider. */
export const codex: Agent = {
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
