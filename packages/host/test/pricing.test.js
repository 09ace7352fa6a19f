import { runKeyCommand } from '@llm-proxy/base';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sse } from '../../../test/support/provider.js';
import { answererIn } from '../src/spend/answerer.ts';
import { LiteLlmCatalogue } from '../src/spend/litellm/catalogue.ts';
import { causeOf } from '../src/upstream/failure-cause.ts';
import { startBridge } from './bridge.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];
const PRICE = { model: '*', input: 3, output: 15, cacheRead: 0.3, cacheWrite: 3.75, longCacheWrite: 6 };

/** The record of one call that the provider answers with this body, or these events. */
async function recordOf(settings, path, asked, reply) {
  const { post, provider, responses } = await startBridge(settings);
  const stream = Array.isArray(reply);
  provider.handle = (_call, res) =>
    res
      .setHeader('content-type', stream ? 'text/event-stream' : 'application/json')
      .end(stream ? reply.map(sse).join('') : JSON.stringify(reply));
  await post(path, { ...asked, stream });
  return (await responses())[0];
}

describe('a stream that fails', () => {
  const budget = { prices: [PRICE], limits: { maxCost: 5 } };
  const error = { type: 'error', error: { type: 'overloaded_error' } };
  test.each([
    [MESSAGES, [{ type: 'ping' }, error]],
    [CHAT, [{ error: { message: 'overloaded' } }]],
    [
      RESPONSES,
      [
        { type: 'response.created', response: { output: [] } },
        { type: 'response.failed', response: { error: {} } },
      ],
    ],
  ])('on %s before any usage or output is free', async (path, events) => {
    const record = await recordOf(budget, path, {}, events);
    expect(record).toMatchObject({
      costUsd: 0,
      costSource: 'not_billed',
      outcome: 'upstream_error',
      cause: 'upstream_failed',
    });
    expect(record.charged).toBeUndefined();
  });

  test.each([
    [MESSAGES, [{ type: 'message_start', message: { usage: { input_tokens: 9 } } }, error]],
    [CHAT, [{ choices: [{ delta: { content: 'a' } }] }, { error: {} }]],
  ])('on %s after either counts', async (path, events) => {
    expect((await recordOf(budget, path, {}, events)).charged.costUsd).toBeGreaterThan(0);
  });
});

describe('a computed cost', () => {
  const split = { ephemeral_1h_input_tokens: 1e6 };
  test.each([
    [MESSAGES, { input_tokens: 0, output_tokens: 0, cache_creation_input_tokens: 2e6, cache_creation: split }],
    [
      CHAT,
      {
        prompt_tokens: 2e6,
        completion_tokens: 0,
        prompt_tokens_details: { cache_creation_tokens: 2e6, cache_creation_token_details: split },
      },
    ],
  ])("on %s has the hour's cache writes at their own rate", async (path, usage) => {
    expect((await recordOf({ prices: [PRICE] }, path, {}, { usage })).costUsd).toBe(9.75);
  });

  test.each([
    ['default', 1.5, undefined],
    ['flex', 0.75, undefined],
    ['priority', 1.5, true],
  ])('follows the %s tier', async (service_tier, cost, estimated) => {
    const reply = { service_tier, usage: { input_tokens: 400_000, output_tokens: 100_000 } };
    const record = await recordOf({ upstream: { kind: 'openai' } }, RESPONSES, { model: 'gpt-5' }, reply);
    expect([record.costUsd, record.estimated]).toEqual([cost, estimated]);
  });

  test("has an advisor's rounds at the advisor's price", async () => {
    const own = { input_tokens: 1000, output_tokens: 100 };
    const advice = { type: 'advisor_message', model: 'claude-opus-4-5', input_tokens: 10_000, output_tokens: 1000 };
    const reply = { usage: { ...own, iterations: [{ type: 'message', ...own }, advice] } };
    const record = await recordOf({ upstream: { kind: 'anthropic' } }, MESSAGES, { model: 'claude-haiku-4-5' }, reply);
    expect(record).toMatchObject({ costUsd: 0.0765, usage: { inputTokens: 11_000 } });
  });

  test("is that of the model that answers to a deployment's name", async () => {
    const reply = { model: 'gpt-5', usage: { input_tokens: 1e6, output_tokens: 0 } };
    const record = await recordOf({ upstream: { kind: 'openai' } }, RESPONSES, { model: 'ours' }, reply);
    expect(record).toMatchObject({ costUsd: 1.25, answeredBy: 'gpt-5' });
  });
});

test.each([
  ['gpt-5', 20, undefined],
  ['gpt-5', 2, expect.closeTo(50_000, -2)],
  ['unheard-of', 20, undefined],
  ['unheard-of', 0.5, 16_384],
])('a call to %s with no limit, under a budget of $%d, is given %o', async (model, maxCost, limit) => {
  const prices = [{ model: 'unheard-of', input: 1, output: 10 }];
  const { post, provider } = await startBridge({ upstream: { kind: 'openai' }, limits: { maxCost }, prices });
  await post(RESPONSES, { model });
  expect(provider.calls[0].body.max_output_tokens).toEqual(limit);
});

test('a key command that hangs is ended', async () => {
  await expect(runKeyCommand({ command: 'sleep 600 & wait', env: {} }, undefined, 50)).rejects.toThrow(
    'did not end in',
  );
});

describe('whatever the upstream says', () => {
  test('of its models and routes, a price is a sum of money or none', async () => {
    const word = fc.constantFrom('m', '*', 'a/*', 'a/m', '(', '');
    const junk = fc.oneof(word, fc.jsonValue({ maxDepth: 2 }), fc.double({ min: 0, max: 1, noNaN: true }));
    const rates = fc.record({ id: junk, input_cost_per_token: junk, tiered_pricing: junk });
    const entry = fc.record({ model_name: word, litellm_params: fc.record({ model: junk }), model_info: rates });
    const routes = fc.record({
      fallbacks: fc.array(fc.dictionary(word, fc.array(junk))),
      model_group_alias: fc.dictionary(word, junk),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(entry), routes, word, async (data, current_values, model) => {
        const catalogue = new LiteLlmCatalogue(async () => ({ status: 200, json: { data, current_values } }));
        for (const { price } of [
          await catalogue.mayAnswer('m'),
          await catalogue.answered('m', { model, deploymentId: 'm' }),
        ])
          expect(price?.cost({ inputTokens: 1 }, 0) ?? 0).toBeGreaterThanOrEqual(0);
      }),
    );
  });

  test('of its margin, none lowers a price', () => {
    const text = fc.oneof(fc.string(), fc.double().map(String));
    fc.assert(
      fc.property(text, text, text, (percent, amount, original) => {
        const names = { 'margin-percent': percent, 'margin-amount': amount, original };
        const { margin } = answererIn(
          Object.fromEntries(Object.entries(names).map(([name, value]) => [`x-litellm-response-cost-${name}`, value])),
        );
        return margin === undefined || (margin.fraction >= 0 && margin.fixedUsd >= 0);
      }),
    );
  });

  test("an agent's words quoted in an error do not choose its cause", () => {
    const words = fc.tuple(
      fc.string(),
      fc.constantFrom('"type":"budget_exceeded"', '"type": "expired_key"'),
      fc.string(),
    );
    fc.assert(
      fc.property(
        words,
        (parts) => causeOf(400, JSON.stringify({ error: { message: parts.join('') } })) === 'request_rejected',
      ),
    );
  });
});
