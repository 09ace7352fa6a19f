import { once } from 'node:events';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { call } from '../../../test/support/http.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { modelMatcher } from '../src/admit/models.ts';
import { Budget } from '../src/spend/budget.ts';
import { RequestLimits } from '../src/spend/request-limits.ts';
import { holdStream, startBridge } from './bridge.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];
/** Input is free, and $1 buys 10,000 tokens of output. */
const prices = [{ model: '*', input: 0, output: 100 }];
const dollar = { prices, limits: { maxCost: 1.00001 } };

describe('the output limit', () => {
  test.each([
    [MESSAGES, { max_tokens: 128_000 }, { max_tokens: 10_000 }],
    [
      MESSAGES,
      { max_tokens: 64_000, thinking: { type: 'enabled', budget_tokens: 32_000 } },
      { max_tokens: 10_000, thinking: { type: 'enabled', budget_tokens: 5000 } },
    ],
    [CHAT, {}, { max_tokens: 10_000 }],
    [CHAT, { max_tokens: 9000, n: 4 }, { max_tokens: 2500 }],
    [CHAT, { max_tokens: 50, max_completion_tokens: 99_999 }, { max_tokens: 50, max_completion_tokens: 10_000 }],
    ['/v1/completions', { max_tokens: 9000, prompt: ['a', 'b'], best_of: 5 }, { max_tokens: 1000 }],
    ['/v1/completions', {}, { max_tokens: 16 }],
    [RESPONSES, { max_output_tokens: null }, { max_output_tokens: 10_000 }],
  ])('on %s, %j is lowered to what the budget buys', async (path, asked, sent) => {
    const { post, provider, records } = await startBridge(dollar);
    await post(path, asked);
    expect(provider.calls[0].body).toMatchObject(sent);
    expect(records('request')[0].outputLimit.to).toBe(Math.max(...Object.values(sent).filter(Number.isInteger)));
  });

  test("one that fits is left alone, and so is none when the budget buys the model's most", async () => {
    const { post, provider, records } = await startBridge(dollar);
    provider.models = [{ model_name: 'gpt-test', model_info: { max_output_tokens: 4096 } }];
    await post(MESSAGES, { max_tokens: 500 });
    await post(CHAT);
    expect(provider.calls.map(({ body }) => body.max_tokens ?? body.max_completion_tokens)).toEqual([500, undefined]);
    expect(records('request').map(({ outputLimit }) => outputLimit)).toEqual([undefined, undefined]);
  });

  test('a call that cannot be made valid is refused', async () => {
    const { post } = await startBridge({ prices, limits: { maxCost: 0.1 } });
    const refused = {
      status: 402,
      code: 'cost_limit',
      headers: { 'x-should-retry': 'false' },
      text: expect.stringContaining('--max-cost'),
    };
    expect(
      await post(MESSAGES, { max_tokens: 9000, thinking: { type: 'enabled', budget_tokens: 2000 } }),
    ).toMatchObject(refused);
    expect(await post('/v1/responses/compact')).toMatchObject(refused);
    expect((await post('/v1/messages/count_tokens')).status).toBe(200);
  });

  test.each([{ n: '50' }, { n: 0 }, { max_tokens: '9999999' }, { max_tokens: -1 }])(
    '%j cannot slip past a budget',
    async (fields) => {
      expect((await (await startBridge(dollar)).post(CHAT, fields)).code).toBe('invalid_body');
    },
  );

  test('service that costs more than the list price is dropped under --max-cost', async () => {
    const { post, records } = await startBridge(dollar);
    await post(MESSAGES, { speed: 'fast', service_tier: 'auto' });
    expect(records('request')[0].dropped).toEqual(['speed']);
  });
});

describe('reserving', () => {
  test('a call waits for another to settle, and is not refused', async () => {
    const { open, post, provider } = await startBridge(dollar);
    const arrived = new Promise((resolve) => (provider.handle = (...first) => resolve(first)));
    open(MESSAGES, { max_tokens: 128_000 });
    const first = await arrived;
    provider.handle = undefined;
    const second = post(MESSAGES, { max_tokens: 128_000 });
    await post('/v1/messages/count_tokens');
    expect(provider.calls.filter(({ path }) => path === MESSAGES)).toHaveLength(1);
    await provider.answer(...first);
    expect((await second).status).toBe(200);
    expect(provider.calls.at(-1).body.max_tokens).toBe(9980);
  });

  test('a call whose client leaves while it waits never goes out', async () => {
    const { open, post, provider, host, records } = await startBridge(dollar);
    const arrived = new Promise((resolve) => (provider.handle = (...first) => resolve(first)));
    open(MESSAGES, { max_tokens: 128_000 });
    const first = await arrived;
    provider.handle = undefined;
    const { req } = open(MESSAGES, { max_tokens: 128_000, model: 'abandoned' });
    await post('/v1/messages/count_tokens');
    req.destroy();
    await expect
      .poll(() => new Promise((resolve) => host.server.getConnections((_error, count) => resolve(count))))
      .toBe(1);
    await provider.answer(...first);
    expect((await post(MESSAGES)).status).toBe(200);
    expect(records('request').map(({ model }) => model)).not.toContain('abandoned');
  });

  test('a call that the upstream turns down costs nothing', async () => {
    const { post, provider } = await startBridge(dollar);
    provider.handle = (_call, res) => res.writeHead(429).end();
    for (let i = 0; i < 2; i++) await post(MESSAGES, { max_tokens: 128_000 });
    expect(provider.calls[1].body.max_tokens).toBe(10_000);
  });

  test('hanging up on a call that is not streamed uses up all that it reserved, if the upstream then fails', async () => {
    const { open, post, provider, responses } = await startBridge(dollar);
    const arrived = new Promise((resolve) => (provider.handle = (_call, res) => resolve(res)));
    const { req } = open(MESSAGES, { max_tokens: 128_000 });
    const upstream = await arrived;
    req.destroy();
    upstream.destroy();
    expect(await responses()).toMatchObject([{ costUsd: null, charged: { costUsd: expect.closeTo(1, 6) } }]);
    expect((await post(MESSAGES)).code).toBe('cost_limit');
  });

  test('hanging up on a stream counts what had come, and leaves the rest', async () => {
    const { open, post, provider, responses } = await startBridge(dollar);
    void holdStream(provider, `data: {"delta":{"text":"${'x'.repeat(3000)}"}}\n\n`);
    const response = await open(MESSAGES, { max_tokens: 128_000, stream: true }).response;
    await once(response, 'data');
    response.destroy();
    await responses();
    provider.handle = undefined;
    await post(MESSAGES, { max_tokens: 128_000 });
    expect(provider.calls[1].body.max_tokens).toBeLessThan(9000);
  });

  test('an image counts as an image, not as megabytes of text', async () => {
    const { post, records } = await startBridge({ limits: { maxTokens: 10_000 } });
    const image = { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'A'.repeat(2e6) } };
    expect((await post(MESSAGES, { messages: [{ role: 'user', content: [image] }] })).status).toBe(200);
    expect(records('request')[0].reserved.tokens).toBeGreaterThan(5000);
    expect((await post(MESSAGES, { system: 'A'.repeat(2e6) })).code).toBe('token_limit');
  });

  test('whatever the calls and the order in which they end, the budget holds and nobody waits for ever', async () => {
    const step = fc.record({
      input: fc.nat(300),
      wanted: fc.integer({ min: 1, max: 3000 }),
      answers: fc.integer({ min: 1, max: 3 }),
      used: fc.nat(100),
      ends: fc.nat(),
    });
    const property = fc.asyncProperty(
      fc.array(step, { maxLength: 50, size: 'max' }),
      fc.nat(5000),
      fc.nat(5000),
      async (steps, maxTokens, maxCost) => {
        const budget = new Budget({ maxTokens, maxCost }, { tokens: 0, costUsd: 0 });
        const [open, total] = [[], { tokens: 0, costUsd: 0, answered: 0 }];
        for (const { input, wanted, answers, ...rest } of steps) {
          const estimate = {
            input: { tokens: input, costUsd: input / 2 },
            answers,
            wantedOutput: wanted,
            highestLimit: wanted,
            leastOutput: 1,
            costPerOutputToken: 2,
          };
          const onReserved = (share) => open.push({ share, ...rest });
          budget.reserve(() => estimate, new Promise(() => {})).then(onReserved, () => total.answered++);
        }
        for (await null; open.length > 0; await null) {
          const [{ share, used }] = open.splice(open[0].ends % open.length, 1);
          const output = Math.ceil((share.outputLimit * share.estimate.answers * used) / 100);
          const spend = {
            tokens: share.estimate.input.tokens + output,
            costUsd: share.estimate.input.costUsd + output * 2,
          };
          Object.assign(total, {
            tokens: total.tokens + spend.tokens,
            costUsd: total.costUsd + spend.costUsd,
            answered: total.answered + 1,
          });
          budget.settle(share, spend);
        }
        return total.tokens <= maxTokens && total.costUsd <= maxCost && total.answered === steps.length;
      },
    );
    await fc.assert(property, FUZZ);
  });
});

test.each([
  [{ maxRequests: 5 }, { status: 402, code: 'request_limit' }],
  [
    { ratePerMinute: 5 },
    { status: 429, code: 'rate_limit', headers: { 'retry-after': expect.stringMatching(/^\d+$/) } },
  ],
])('%j holds under parallel calls', async (limits, refusal) => {
  const { post, provider } = await startBridge({ limits });
  const replies = await Promise.all(Array.from({ length: 30 }, () => post(CHAT)));
  expect(replies.filter(({ status }) => status !== 200)).toMatchObject(Array(25).fill(refusal));
  expect(provider.calls).toHaveLength(5);
});

test('the rate is counted over a sliding minute', () => {
  const limits = new RequestLimits({ ratePerMinute: 2 });
  for (const time of [0, 50_000]) limits.count(time);
  expect(() => limits.check(59_000)).toThrow(expect.objectContaining({ headers: { 'retry-after': '1' } }));
  limits.check(60_000);
  limits.count(60_000);
  expect(() => limits.check(61_000)).toThrow(expect.objectContaining({ headers: { 'retry-after': '49' } }));
});

test('--model refuses other models and hides them from the list', async () => {
  const { post, socket } = await startBridge({ limits: { models: ['claude-*'] } });
  expect((await post(MESSAGES)).status).toBe(200);
  expect(await post(CHAT)).toMatchObject({
    status: 403,
    code: 'model_not_allowed',
    text: expect.stringContaining('--model'),
  });
  expect((await call(socket, '/v1/models')).json.data).toEqual([{ id: 'claude-test', object: 'model' }]);
});

test('a glob matches whole names, and only * and ? are special in it', () => {
  expect(['a/claude-x', 'gpt-4.1', 'gpt-401', 'gpt-4.1-mini'].filter(modelMatcher(['*claude*', 'gpt-?.1']))).toEqual([
    'a/claude-x',
    'gpt-4.1',
  ]);
  const name = fc.stringMatching(/^[ -)+->@-~]{1,9}$/);
  fc.assert(
    fc.property(name, name, (a, b) => modelMatcher([a])(a) && modelMatcher([a])(b) === (a === b)),
    FUZZ,
  );
});
