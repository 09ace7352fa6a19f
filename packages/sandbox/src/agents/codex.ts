import type { Agent } from './agent.ts';

/** Codex ignores OPENAI_BASE_URL, so it gets a provider. */
export const codex: Agent = {
  owns: ['.codex'],
  files: ({ url }) => ({
    '.codex/config.toml': [
      'model_provider = "llm-proxy"',
      'sandbox_mode = "danger-full-access"',
      'approval_policy = "never"',
      'check_for_update_on_startup = false',
      '[model_providers.llm-proxy]',
      'name = "llm-proxy-manager"',
      `base_url = "${url}/v1"`,
      'env_key = "OPENAI_API_KEY"',
      'wire_api = "responses"',
    ].join('\n'),
  }),
};
