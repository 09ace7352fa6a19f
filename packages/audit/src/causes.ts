/** Why a call failed upstream: the log's `cause`, with the words that the agent and the summary are given. */
export const CAUSES = {
  key_budget_spent: {
    what: "the key's own budget is spent",
    cure: 'raise the max_budget of the key, its team or its tag in LiteLLM',
  },
  key_expired: { what: 'the key has expired', cure: 'give a new one, or use --key-command' },
  key_model_denied: { what: 'the key may not use this model', cure: "add it to the key's models in LiteLLM" },
  key_rate_limited: {
    what: "the key's rate limit is reached",
    cure: "raise the key's limit in LiteLLM, or slow the run with --rate",
  },
  key_rejected: {
    what: "the host's key was rejected",
    cure: 'check LITELLM_MASTER_KEY, --key-file or --key-command, and that the key may use this model',
  },
  provider_key_rejected: {
    what: "a key was rejected, most likely the provider's key that LiteLLM holds",
    cure: "check this model's api_key in LiteLLM, and then LITELLM_MASTER_KEY or --key-file",
  },
  key_command_failed: { what: '--key-command gave no new key', cure: 'run doctor with it to see why' },
  rate_limited: {
    what: "the provider's rate limit or quota is reached",
    cure: 'raise it, or slow the run with --rate',
  },
  request_rejected: { what: 'the upstream rejected the request', cure: "see the agent's output for the reason" },
  upstream_failed: { what: 'the upstream or its provider failed', cure: 'see its log' },
} as const;

export type Cause = keyof typeof CAUSES;
