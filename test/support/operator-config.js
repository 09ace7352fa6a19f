// LiteLLM as operators configure it. The prices are LiteLLM's own for these models, unless a row gives some.
const HAIKU = 'anthropic/claude-haiku-4-5';
const OPUS = 'anthropic/claude-opus-4-5';

/** The fake provider fails every call that comes with this key. */
export const BROKEN = 'broken-provider-key';

export const OPERATOR_CONFIG = {
  models: [
    ['plain', HAIKU],
    ['dear', OPUS],
    ['gpt', 'openai/gpt-5'],
    ['claude-*', 'anthropic/claude-*'],
    ['*', 'openai/*'],
    ['pair', HAIKU],
    ['pair', OPUS],
    ['falls-up', HAIKU, { api_key: BROKEN }],
    ['falls-down', OPUS, { api_key: BROKEN }],
    ['glm', 'zai/glm-4.6'],
    [
      'tiered',
      'openai/no-such-model',
      {
        tiered_pricing: [
          { range: [0, 1000], input_cost_per_token: 1e-6, output_cost_per_token: 2e-6 },
          { range: [1000, 1_000_000], input_cost_per_token: 4e-6, output_cost_per_token: 8e-6 },
        ],
      },
    ],
  ],
  router: {
    model_group_alias: { alias: 'dear', hidden: { model: 'dear', hidden: true } },
    fallbacks: [{ 'falls-up': ['dear'] }, { 'falls-down': ['plain'] }],
  },
};
