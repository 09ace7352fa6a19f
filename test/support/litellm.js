import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { execa } from 'execa';
import { call } from './http.js';
import { freePort } from './machine.js';
import { startProvider } from './provider.js';
import { recordsIn, write } from './scratch.js';
import { ROOT, SYSTEM_PATH } from './world.js';

export const VENV = join(ROOT, '.cache/litellm');

export const PRICES = {
  input_cost_per_token: 3e-6,
  output_cost_per_token: 15e-6,
  cache_read_input_token_cost: 0.3e-6,
  cache_creation_input_token_cost: 3.75e-6,
};

const USUAL_MODELS = [
  ['claude-test', 'anthropic/claude-opus-5-5', PRICES],
  ['gpt-test', 'openai/gpt-4o', PRICES],
  ['gemini-test', 'gemini/gemini-2.5-pro'],
  ['gemini-priced', 'gemini/gemini-2.5-pro', PRICES],
  ['text-test', 'text-completion-openai/gpt-3.5-turbo-instruct', PRICES],
  ['embed-test', 'openai/text-embedding-3-small', PRICES],
  ['unpriced-test', 'openai/no-such-model'],
];

/** A real LiteLLM on loopback, in front of the fake provider. A model is its name, its provider's, and more parameters. */
export async function startLiteLlm(settings = {}, { models = USUAL_MODELS, router, oneModel } = {}) {
  const provider = await startProvider();
  const dir = mkdtempSync('/tmp/llm-proxy-test-');
  const key = `sk-${randomBytes(16).toString('hex')}`;
  const deployment = ([model_name, model, more]) => ({
    model_name,
    litellm_params: {
      model,
      api_key: 'provider-key',
      api_base: provider.url + ({ anthropic: '', gemini: '/v1beta' }[model.split('/')[0]] ?? '/v1'),
      ...more,
    },
  });
  const config = {
    model_list: models.map(deployment),
    router_settings: { num_retries: 0, disable_cooldowns: true, ...router },
    litellm_settings: { callbacks: ['recorder.recorder'], telemetry: false, ...settings },
    general_settings: { master_key: key },
  };
  cpSync(join(ROOT, 'test/litellm/recorder.py'), join(dir, 'recorder.py'));
  const port = await freePort();
  const local = ['MODEL_COST_MAP', 'ANTHROPIC_BETA_HEADERS', 'BLOG_POSTS', 'POLICY_TEMPLATES'].map((name) => [
    `LITELLM_LOCAL_${name}`,
    'True',
  ]);
  const served = oneModel
    ? ['--model', oneModel, '--api_base', `${provider.url}/v1`]
    : ['--config', write(join(dir, 'config.yaml'), JSON.stringify(config))];
  const args = [...served, '--host', '127.0.0.1', '--port', String(port)];
  const server = execa(join(VENV, 'bin/litellm'), args, {
    cwd: dir,
    env: {
      ...Object.fromEntries(local),
      PATH: SYSTEM_PATH,
      HOME: dir,
      OPENAI_API_KEY: 'provider-key',
      OPENAI_BASE_URL: `${provider.url}/v1`,
      ...(oneModel && { LITELLM_MASTER_KEY: key, PYTHONPATH: dir, LITELLM_WORKER_STARTUP_HOOKS: 'recorder:install' }),
      BILLING_RECORD: join(dir, 'billed.jsonl'),
    },
    extendEnv: false,
    all: true,
  });
  const ended = server.catch((error) => error);
  while ((await call(port, '/health/liveliness').catch(() => {}))?.status !== 200)
    await Promise.race([server, delay(200)]);
  return {
    ...{ provider, port, key },
    env: { LITELLM_HOST: `127.0.0.1:${port}`, LITELLM_MASTER_KEY: key },
    billed: () => recordsIn(join(dir, 'billed.jsonl')),
    stop: async () => {
      server.kill('SIGKILL');
      await ended;
      await provider.close();
      rmSync(dir, { recursive: true });
    },
  };
}
