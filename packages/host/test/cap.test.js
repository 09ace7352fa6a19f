// The budget holds, whatever the client does.
import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { GEMINI, GEMINI_STREAM } from '../../../test/support/http.js';
import { sse } from '../../../test/support/provider.js';
import { remembered } from '../src/spend/litellm/remembered.ts';
import { holdStream, startBridge } from './bridge.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];
const prices = [{ model: '*', input: 5, output: 25 }];

async function leave({ open, provider }, path, fields, first) {
  const held = holdStream(provider, first);
  const response = await open(path, { stream: true, ...fields }).response;
  await once(response, 'data');
  response.destroy();
  return held;
}
const connections = ({ host }) =>
  new Promise((resolve) => host.server.getConnections((_error, count) => resolve(count)));

describe('a client that leaves', () => {
  test.each([
    [RESPONSES, { type: 'response.completed', response: { usage: { input_tokens: 10, output_tokens: 2000 } } }],
    [
      GEMINI_STREAM,
      { candidates: [{ finishReason: 'STOP' }], usageMetadata: { promptTokenCount: 10, totalTokenCount: 2010 } },
    ],
  ])('a stream on %s is billed as the upstream bills it', async (path, last) => {
    const bridge = await startBridge({ prices, limits: { maxCost: 5 } });
    const { res } = await leave(bridge, path);
    await expect.poll(() => connections(bridge)).toBe(0);
    res.end(sse(last));
    const [record] = await bridge.responses();
    expect([record.outcome, record.costUsd, record.charged]).toEqual(['client_closed', 0.05005, undefined]);
  });

  test('such a stream keeps its whole reservation if its cost is never told', async () => {
    const bridge = await startBridge({ prices, limits: { maxCost: 5 } });
    const { res } = await leave(bridge, RESPONSES, { max_output_tokens: 16_000 });
    await expect.poll(() => connections(bridge)).toBe(0);
    res.destroy();
    expect((await bridge.responses())[0].charged.costUsd).toBeGreaterThan(0.4);
  });

  test('before a stream has begun is still counted until LiteLLM answers, and it is then closed', async () => {
    const bridge = await startBridge({ prices, limits: { maxCost: 5 } });
    const arrived = new Promise((resolve) => (bridge.provider.handle = (call, res) => resolve({ call, res })));
    const { req } = bridge.open(CHAT, { stream: true });
    const { call, res } = await arrived;
    req.destroy();
    await expect.poll(() => connections(bridge)).toBe(0);
    res.writeHead(200, { 'content-type': 'text/event-stream' }).write(sse({}));
    await call.closed;
    expect(await bridge.responses()).toMatchObject([{ outcome: 'client_closed', status: 200 }]);
  });

  test('chat streams that are dense in tokens cannot add up beyond the cap', async () => {
    const bridge = await startBridge({ limits: { maxTokens: 100_000 } });
    const dense = { max_tokens: 100, messages: [{ role: 'user', content: '1 '.repeat(4500) }] };
    for (let left = 1; left <= 11; left++) {
      await (
        await leave(bridge, CHAT, dense)
      ).call.closed;
      await bridge.responses(left);
    }
    expect((await bridge.post(CHAT, dense)).code).toBe('token_limit');
  });

  test("is charged for the answer's words, and not for the events around them", async () => {
    const bridge = await startBridge({ prices, limits: { maxCost: 5 } });
    const chunk = sse({ id: 'x'.repeat(2000), choices: [{ delta: { content: 'word '.repeat(20) } }] });
    await leave(bridge, CHAT, {}, chunk.repeat(20));
    const [{ charged, durationMs }] = await bridge.responses();
    expect(charged.tokens).toBeLessThan(2300 + durationMs / 2);
    expect(charged.tokens).toBeGreaterThan(2000);
  });
});

test('four sub-agents run at once under $5, each with ample output', async () => {
  const { open, provider, records } = await startBridge({ limits: { maxCost: 5 } });
  // Under a router, the margin is not known until a reply has shown it.
  const model_info = { id: 'a', input_cost_per_token: 5e-6, output_cost_per_token: 25e-6 };
  provider.models = [{ model_name: 'claude-test', model_info }];
  provider.handle = (call, res) => call.body || res.end('{}');
  for (let n = 0; n < 4; n++) open(MESSAGES, { max_tokens: 128_000, system: 'word '.repeat(12_000) });
  await expect.poll(() => records('request')).toHaveLength(4);
  for (const { outputLimit, waitedMs } of records('request'))
    expect([outputLimit.to >= 16_384, waitedMs]).toEqual([true, undefined]);
});

test.each([
  [
    1,
    { system: 'x'.repeat(900_000) },
    /too little left for this call: it may take \$1\.5\d* or more, and \$1 of \$1 is left/,
  ],
  [0, {}, /budget is spent: \$0 of \$0 used/],
])('a refusal under $%d says what is true', async (maxCost, fields, words) => {
  expect((await (await startBridge({ prices, limits: { maxCost } })).post(MESSAGES, fields)).text).toMatch(words);
});

test("a tag's budget is not called spent while this run's own calls hold it", async () => {
  const { open, post, provider } = await startBridge();
  void holdStream(provider);
  await open(MESSAGES, { stream: true }).response;
  const message = 'Budget has been exceeded! Tag=nightly Current cost: 5.80004, Max budget: 5.0';
  provider.handle = (_call, res) =>
    res.writeHead(422).end(JSON.stringify({ error: { message, type: 'budget_exceeded' } }));
  expect(await post(MESSAGES)).toMatchObject({ status: 503, code: 'budget_held' });
});

describe('thinking', () => {
  const small = { prices: [{ model: '*', input: 0, output: 100 }], limits: { maxCost: 0.40001 } };

  test('that is switched off passes', async () => {
    const { post } = await startBridge(small);
    expect((await post(CHAT, { thinking: { type: 'disabled', budget_tokens: 0 } })).status).toBe(200);
  });

  test.each([
    [{ thinkingBudget: 24_000 }, { thinkingBudget: 2000 }],
    [{ thinking_budget: 24_000 }, { thinking_budget: 2000 }],
    [{ thinkingBudget: -1 }, { thinkingBudget: -1 }],
  ])('on Gemini, %j is lowered with the limit', async (thinkingConfig, sent) => {
    const { post, provider } = await startBridge(small);
    await post(GEMINI, { generationConfig: { thinkingConfig } });
    expect(provider.calls[0].body.generationConfig).toEqual({ maxOutputTokens: 4000, thinkingConfig: sent });
  });
});

describe('an image', () => {
  const PATH = '/v1beta/models/gemini-2.5-flash-image:generateContent';
  const usageMetadata = {
    ...{ promptTokenCount: 10, candidatesTokenCount: 1300, totalTokenCount: 1310 },
    candidatesTokensDetails: [{ modality: 'IMAGE', tokenCount: 1290 }],
  };
  const draw = async (settings, rates) => {
    const { post, provider, responses, records } = await startBridge({ limits: { maxCost: 5 }, ...settings });
    provider.models = [{ model_name: 'gemini-2.5-flash-image', model_info: rates }];
    const reply = { candidates: [{ finishReason: 'STOP' }], usageMetadata, modelVersion: 'gemini-2.5-flash-image' };
    provider.handle = (_call, res) => res.setHeader('content-type', 'application/json').end(JSON.stringify(reply));
    await post(PATH, { contents: [], generationConfig: { maxOutputTokens: 2000 } });
    return { ...(await responses())[0], reserved: records('request')[0].reserved.costUsd };
  };
  const TEXT = { input_cost_per_token: 0.3e-6, output_cost_per_token: 2.5e-6 };

  test.each([
    ['directly', { upstream: { kind: 'gemini' } }],
    ['through LiteLLM', {}],
  ])('is priced and reserved at its own rate, %s', async (_name, settings) => {
    expect(await draw(settings, { ...TEXT, output_cost_per_image_token: 30e-6 })).toMatchObject({
      costUsd: expect.closeTo(0.038728, 6),
      reserved: expect.closeTo(0.06, 3),
    });
  });

  test('is marked as an estimate where it has no rate', async () => {
    expect((await draw({}, TEXT)).estimated).toBe(true);
  });
});

describe('prices', () => {
  test('outlast a refresh that fails, which no call waits for', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => vi.useRealTimers());
    const answers = [() => 'first', () => Promise.reject(new Error('busy')), () => new Promise(() => {})];
    const load = vi.fn(async () => answers.shift()());
    const prices = remembered(load);
    for (const loads of [1, 2, 3]) {
      expect([await prices(), await prices(), load.mock.calls.length]).toEqual(['first', 'first', loads]);
      await new Promise(setImmediate);
      vi.advanceTimersByTime(11 * 60_000);
    }
  });

  test('that never come are named, once the client has given up', async () => {
    const { open, provider, records } = await startBridge({ limits: { maxCost: 5 } });
    const { req } = open(CHAT);
    await once(provider.server.removeAllListeners('request'), 'request');
    req.destroy();
    await expect.poll(() => records('refusal')).toMatchObject([{ code: 'prices_too_slow' }]);
  });

  test('are not taken for whole when the routing could not be read', async () => {
    const { post, provider } = await startBridge({ limits: { maxCost: 5 } });
    provider.models = [{ model_name: 'gpt-test', model_info: { id: 'a', output_cost_per_token: 1e-6 } }];
    provider.handle = (call, res) => (call.body ? provider.answer(call, res) : res.writeHead(500).end('{}'));
    expect(await post(CHAT)).toMatchObject({ status: 502, text: expect.stringContaining('answered 500') });
  });

  test('are asked for again while LiteLLM is busy, and the call waits', async () => {
    const { post, provider } = await startBridge({ limits: { maxCost: 5 } });
    provider.models = [
      { model_name: 'gpt-test', model_info: { input_cost_per_token: 1e-6, output_cost_per_token: 1e-6 } },
    ];
    const [serve] = provider.server.listeners('request');
    let busy = 2;
    provider.server.removeAllListeners('request');
    provider.server.on('request', (req, res) => (busy-- > 0 ? res.writeHead(503).end() : serve(req, res)));
    expect((await post(CHAT)).status).toBe(200);
  });
});
