// The log against LiteLLM's own record, over the ways in which operators configure it.
import { beforeAll, describe, expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { startLiteLlm } from './support/litellm.js';
import { BROKEN, OPERATOR_CONFIG } from './support/operator-config.js';
import { makeWorld } from './support/world.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];
const SHAPES = [MESSAGES, CHAT, RESPONSES].flatMap((path) => [false, true].map((stream) => ({ path, stream })));
const [HAIKU, OPUS] = ['anthropic/claude-haiku-4-5', 'anthropic/claude-opus-4-5'];
const ANSWERS = {
  plain: [HAIKU],
  gpt: ['openai/gpt-5'],
  'gpt-4o': ['openai/gpt-4o'],
  'claude-haiku-4-5': [HAIKU],
  alias: [OPUS],
  hidden: [OPUS],
  pair: [HAIKU, OPUS],
  'falls-up': [OPUS],
  'falls-down': [HAIKU],
  tiered: ['openai/no-such-model'],
};
const USAGE = { input: 2000, cacheRead: 400, cacheWrite: 100, output: 20 };
const TURNS = [false, true].flatMap((fullDelta) =>
  [0, 60].map((longCache) => ({ fullDelta, usage: { ...USAGE, longCache } })),
);
const MARGIN = { cost_margin_config: { global: 0.1, anthropic: { percentage: 0.25, fixed_amount: 0.0001 } } };
const CACHE = { cache: true, cache_params: { type: 'local' } };
const STATED = { include_cost_in_streaming_usage: true };

let prompts = 0;
/** A body that LiteLLM's cache has not seen. */
function fresh(path, more, text = '') {
  const content = `${prompts++} ${text}`;
  return {
    ...BODIES[path],
    ...(path === RESPONSES ? { input: content } : { messages: [{ role: 'user', content }] }),
    ...more,
  };
}

describe.each([
  ['as it comes', {}],
  ['stating costs on streams', STATED],
  ['with a margin and a cache', { ...MARGIN, ...CACHE }],
  ['with a margin and a cache, stating costs on streams', { ...MARGIN, ...CACHE, ...STATED }],
])('LiteLLM %s', (_name, settings) => {
  let litellm;
  beforeAll(async () => {
    litellm = await startLiteLlm(settings, OPERATOR_CONFIG);
    const { provider } = litellm;
    provider.handle = (call, res) =>
      call.rawHeaders.join().includes(BROKEN) ? res.writeHead(500).end('{}') : provider.answer(call, res);
    return litellm.stop;
  });

  async function startRun(flags) {
    const world = await makeWorld({ env: litellm.env });
    const { socketPath } = await world.start(flags);
    /** Stops the run, and gives each answered call beside LiteLLM's record of it. */
    const finish = async () => {
      const summary = await world.stop();
      const calls = world.records('response').filter(({ status }) => status === 200);
      const rows = () => litellm.billed().filter((row) => calls.some(({ callId }) => callId === row.callId));
      await expect.poll(() => rows().length, { timeout: 20_000 }).toBe(calls.length);
      const billed = rows();
      return {
        summary,
        calls: calls.map((one) => ({ ...one, billed: billed.find((row) => row.callId === one.callId) })),
      };
    };
    return { ...world, finish, post: (path, body) => call(socketPath, path, body) };
  }

  const hidesHit = ({ path, stream }) => settings.cache && (stream ? path === RESPONSES : path === MESSAGES);

  test('each cell is served under a budget, and logged as LiteLLM billed it', async () => {
    const { post, finish } = await startRun(['--max-cost', '100', '--tag', 'team:a', '--tag', 'nightly']);
    const cells = Object.keys(ANSWERS).flatMap((model) =>
      SHAPES.flatMap((shape) => (shape.stream ? TURNS : TURNS.slice(0, 2)).map((turn) => ({ model, ...shape, turn }))),
    );
    for (const cell of cells) {
      litellm.provider.script = () => cell.turn;
      const { status, text } = await post(cell.path, fresh(cell.path, { model: cell.model, stream: cell.stream }));
      expect(status, `${JSON.stringify(cell)} ${text}`).toBe(200);
    }
    const { calls } = await finish();
    expect(calls).toHaveLength(cells.length);
    const inOrder = calls.toSorted((a, b) => a.seq - b.seq);
    inOrder.forEach(({ costUsd, billed, answeredBy, estimated = false }, at) => {
      const cell = JSON.stringify(cells[at]);
      expect.soft(billed.costUsd, cell).toBeGreaterThan(0);
      expect.soft(costUsd, cell).toBeCloseTo(billed.costUsd, 10);
      expect.soft(ANSWERS[cells[at].model], cell).toContain(answeredBy);
      expect.soft(estimated, cell).toBe(Boolean(hidesHit(cells[at])));
      expect.soft(billed.tags, cell).toEqual(expect.arrayContaining(['team:a', 'nightly']));
    });
  }, 240_000);

  if (settings.cache) {
    test('a hit in its cache is free where the reply shows it, and an estimate where it does not', async () => {
      litellm.provider.script = () => TURNS[0];
      const { post, finish } = await startRun([]);
      for (const { path, stream } of SHAPES) {
        const body = fresh(path, { model: 'plain', stream });
        // The cache is written after the reply has left.
        await expect
          .poll(async () => {
            const before = litellm.provider.calls.length;
            await post(path, body);
            return litellm.provider.calls.length - before;
          })
          .toBe(0);
      }
      const hits = (await finish()).calls.filter(({ billed }) => billed.costUsd === 0);
      expect(hits.map(({ costUsd, cacheHit, estimated }) => (estimated ? 'estimate' : [costUsd, cacheHit]))).toEqual(
        SHAPES.map((shape) => (hidesHit(shape) ? 'estimate' : [0, true])),
      );
    });
  }

  test.each(Object.keys(ANSWERS))("parallel calls to %s keep LiteLLM's total within the budget", async (model) => {
    // The worst case that is no underestimate: as much input as was estimated, and all the output allowed.
    litellm.provider.script = ({ body }) => ({
      usage: {
        ...{ input: 1000, cacheRead: 0, cacheWrite: 0 },
        output: body.max_tokens ?? body.max_completion_tokens ?? body.max_output_tokens,
      },
    });
    const budget = { gpt: 0.06, 'gpt-4o': 0.06, tiered: 0.02, plain: 0.04, 'claude-haiku-4-5': 0.04 }[model] ?? 0.1;
    const { post, finish } = await startRun(['--max-cost', String(budget)]);
    const send = ({ path, stream }) =>
      post(
        path,
        fresh(
          path,
          { model, stream, [path === RESPONSES ? 'max_output_tokens' : 'max_tokens']: 1000 },
          'x'.repeat(3000),
        ),
      );
    const replies = await Promise.all([...SHAPES, ...SHAPES, ...SHAPES, ...SHAPES].map(send));
    expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([200, 402]));
    const total = (await finish()).calls.reduce((sum, { billed }) => sum + billed.costUsd, 0);
    expect(total).toBeGreaterThan(budget / 2);
    expect(total).toBeLessThanOrEqual(budget);
  });

  if (Object.keys(settings).length > 0) return;

  test('a model that a wildcard serves and nobody can price is refused under a budget', async () => {
    const { post } = await startRun(['--max-cost', '5']);
    expect(await post(CHAT, fresh(CHAT, { model: 'brand-new' }))).toMatchObject({
      status: 402,
      code: 'model_unpriced',
    });
  });

  test('a lowered limit is one that the provider takes', async () => {
    litellm.provider.script = () => ({ usage: { input: 1, cacheRead: 0, cacheWrite: 0, output: 1 } });
    const { post } = await startRun(['--max-cost', '0.015']);
    const last = () => litellm.provider.calls.at(-1).body;
    expect((await post(CHAT, fresh(CHAT, { model: 'glm' }))).status).toBe(200);
    expect(last().max_tokens).toBeLessThan(7000);

    const thinking = (effort) => [
      [CHAT, { reasoning_effort: effort }],
      [RESPONSES, { reasoning: { effort } }],
      [MESSAGES, { max_tokens: 32_000, thinking: { type: 'adaptive' }, output_config: { effort } }],
    ];
    for (const [path, more] of thinking('high'))
      expect((await post(path, fresh(path, { model: 'plain', ...more }))).code).toBe('cost_limit');
    for (const [path, more] of thinking('medium')) {
      expect((await post(path, fresh(path, { model: 'plain', ...more }))).status).toBe(200);
      expect(last().thinking.budget_tokens).toBeLessThan(last().max_tokens);
    }
  });

  test.each(['plain', 'gpt'])(
    'a call to %s that asks for no output passes, and is allowed next to none',
    async (model) => {
      litellm.provider.script = () => ({});
      const { post } = await startRun(['--max-cost', '1']);
      expect((await post(MESSAGES, fresh(MESSAGES, { model, max_tokens: 0 }))).status).toBe(200);
      const { max_tokens, max_output_tokens } = litellm.provider.calls.at(-1).body;
      expect(max_tokens ?? max_output_tokens).toBeLessThanOrEqual(16);
    },
  );

  test("the provider's rejection of LiteLLM's key, and its rate limit, are told from our own", async () => {
    const { post, finish } = await startRun([]);
    const { provider } = litellm;
    const usual = provider.handle;
    const replies = [];
    for (const status of [401, 429]) {
      provider.handle = (_call, res) => res.writeHead(status).end('{"error":{"message":"the provider says no"}}');
      for (const { path, stream } of SHAPES) replies.push(await post(path, fresh(path, { model: 'plain', stream })));
    }
    provider.handle = usual;
    expect(replies[0].text).toMatch(/provider's key.*LITELLM_MASTER_KEY/);
    expect(replies.at(-1).text).toContain('the provider says no');
    expect((await finish()).summary.failuresByCause).toEqual({ provider_key_rejected: 6, rate_limited: 6 });
  });
});
