/** Why a call failed upstream: the log's `cause`, with the words that the agent and the summary are given. */
export const CAUSES = {
  key_budget_spent: { what: "the key's own budget is spent", cure: "raise the key's max_budget in LiteLLM" },
  team_budget_spent: { what: "the team's budget is spent", cure: "raise the team's or its member's budget in LiteLLM" },
  tag_budget_spent: { what: "a tag's budget is spent", cure: "raise the max_budget of this run's tags in LiteLLM" },
  customer_budget_spent: {
    what: "the customer's budget is spent",
    cure: 'raise the budget of the end user RUN_ID/ATTEMPT, or max_end_user_budget, in LiteLLM',
  },
  other_budget_spent: {
    what: 'a budget of a user, a project, an organization or all of LiteLLM is spent',
    cure: "see LiteLLM's log for which, and raise it",
  },
  budget_held: {
    what: 'calls in flight have reserved the rest of a budget in LiteLLM, which passes when they end',
    cure: 'raise that budget, or set a --max-cost below it',
  },
  key_blocked: { what: 'the key, its team or its project is blocked', cure: "ask LiteLLM's administrator" },
  key_expired: { what: 'the key has expired', cure: 'give a new one, or use --key-command' },
  key_model_denied: { what: 'the key may not use this model', cure: "add it to the key's models in LiteLLM" },
  key_rate_limited: {
    what: "the key's rate limit is reached",
    cure: "raise the key's limit in LiteLLM, or slow the run with --rate",
  },
  key_rejected: {
    what: "the proxy's key was rejected",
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
