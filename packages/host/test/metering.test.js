import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BODIES, GEMINI_STREAM } from '../../../test/support/http.js';
import { replies } from '../../../test/support/provider-replies.js';
import { sse, USAGE } from '../../../test/support/provider.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { findRoute } from '../src/admit/routes.ts';
import { newReading } from '../src/apis/reading.ts';
import { LiteLlmCatalogue } from '../src/spend/litellm/catalogue.ts';
import { MAX_METERED_BYTES, meterReply } from '../src/spend/usage-meter.ts';
import { withholdUsage } from '../src/spend/withhold-usage.ts';
import { holdStream, startBridge } from './bridge.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];
const STREAMED = [MESSAGES, CHAT, '/v1/completions', RESPONSES, GEMINI_STREAM];
const prices = [{ model: '*', input: 10, output: 100, cacheRead: 1, cacheWrite: 20 }];

const usageOf = (path) =>
  path === '/v1/embeddings'
    ? { inputTokens: 100, cacheReadTokens: null, cacheWriteTokens: null, outputTokens: 0 }
    : { inputTokens: 100, cacheReadTokens: 40, cacheWriteTokens: path === MESSAGES ? 10 : null, outputTokens: 20 };
const costOf = (path) => ({ [MESSAGES]: 0.00324, '/v1/embeddings': 0.001 })[path] ?? 0.00304;
const replyTo = (path, text, include_usage = true) =>
  replies[path.split(':').at(-1)]({ ...BODIES[path], stream_options: { include_usage } }, { text, usage: USAGE }, 0);

describe('every billable route is metered', () => {
  const calls = [
    ...STREAMED.map((path) => [path, true]),
    ...[...STREAMED, '/v1/responses/compact', '/v1/embeddings'].map((path) => [path, false]),
  ];

  test.each(calls)('%s (stream: %s), compressed or not', async (path, stream) => {
    const { post, provider, responses } = await startBridge({ prices });
    await post(path, { stream });
    const { whole, events } = replyTo(path, 'hi');
    provider.handle = (_call, res) => {
      res.writeHead(200, {
        'content-encoding': 'gzip',
        'content-type': stream ? 'text/event-stream' : 'application/json',
      });
      res.end(gzipSync(stream ? events.map(sse).join('') : JSON.stringify(whole)));
    };
    await post(path, { stream });
    const expected = { usage: usageOf(path), costUsd: costOf(path), costSource: 'flag', outcome: 'completed' };
    expect(await responses(2)).toMatchObject([expected, expected]);
  });
});

test('any split of a stream gives the same usage and the same bytes to the client', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('\n\ndata: {"usage":{"prompt_tokens":9,"output_tokens":9}}\n\n', 'é'.repeat(20_000)),
  );
  const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 20_000 })), {
    minLength: 1,
  });
  const property = fc.property(
    fc.constantFrom(...STREAMED),
    text,
    sizes,
    fc.boolean(),
    fc.constantFrom('\n', '\r\n'),
    (path, said, steps, withhold, eol) => {
      const streamOf = (withUsage) =>
        Buffer.from([': ping\n\n', ...replyTo(path, said, withUsage).events.map(sse)].join('').replaceAll('\n', eol));
      const [sent, reading] = [streamOf(true), newReading()];
      const meter = meterReply(findRoute(path).api.billing, reading, true);
      const tap = withhold ? withholdUsage(meter, reading) : meter;
      const out = [];
      for (let at = 0, n = 0; at < sent.length; n++)
        out.push(tap.push(sent.subarray(at, (at += steps[n % steps.length] + (n >> 6)))));
      expect(Buffer.concat([...out, tap.end()]).equals(streamOf(!withhold))).toBe(true);
      expect(reading.usage).toEqual(usageOf(path));
    },
  );
  fc.assert(property, FUZZ);
});

test('no reply, however odd, gives a count that is not a count', () => {
  const key = fc.constantFrom(
    'type',
    'usage',
    'message',
    'response',
    'choices',
    'delta',
    'output',
    'iterations',
    'cost',
    'input_tokens',
    'output_tokens',
    'prompt_tokens',
    ...['usageMetadata', 'promptTokenCount', 'cachedContentTokenCount', 'totalTokenCount', 'candidates'],
  );
  const property = fc.property(
    fc.constantFrom(...STREAMED, '/v1/embeddings'),
    fc.anything({ key, maxDepth: 3 }),
    (path, payload) => {
      const reading = newReading();
      findRoute(path).api.billing.read(reading, payload);
      return [...Object.values(reading.usage), reading.costUsd].every((value) => value === null || value >= 0);
    },
  );
  fc.assert(property, FUZZ);
});

test('usage is still read after an event or a reply too large to hold', () => {
  const big = 'x'.repeat(MAX_METERED_BYTES + 2 ** 20);
  for (const streamed of [true, false]) {
    const { whole, events } = replyTo(CHAT, big);
    const [bytes, reading] = [Buffer.from(streamed ? events.map(sse).join('') : JSON.stringify(whole)), newReading()];
    const meter = meterReply(findRoute(CHAT).api.billing, reading, streamed);
    for (let at = 0; at < bytes.length; at += 65536) meter.push(bytes.subarray(at, at + 65536));
    meter.end();
    expect(reading.usage).toEqual(usageOf(CHAT));
  }
});

test('usage is asked for upstream, and shown only to a chat client that asked too', async () => {
  const { post, provider } = await startBridge();
  expect((await post(CHAT, { stream: true, stream_options: { include_obfuscation: false } })).text).not.toContain(
    'usage',
  );
  expect(provider.calls[0].body.stream_options).toEqual({ include_obfuscation: false, include_usage: true });
  expect((await post(CHAT, { stream: true, stream_options: { include_usage: true } })).text).toContain('usage');
});

test('a client that hangs up on the last word does not lose the usage that follows it', async () => {
  const { open, provider, host, responses } = await startBridge({ prices });
  const events = replyTo(CHAT, 'hi').events.map(sse);
  const held = holdStream(provider, events.slice(0, 2).join(''));
  const response = await open(CHAT, { stream: true }).response;
  await once(response, 'data');
  response.destroy();
  await expect
    .poll(() => new Promise((resolve) => host.server.getConnections((_error, count) => resolve(count))))
    .toBe(0);
  (await held).res.end(events.slice(2).join(''));
  expect(await responses()).toMatchObject([{ outcome: 'client_closed', usage: usageOf(CHAT) }]);
});

test('a call cut short is recorded with what is known', async () => {
  const { open, provider, responses } = await startBridge({ prices });
  void holdStream(provider, sse(replyTo(MESSAGES, 'hi').events[0]));
  const response = await open(MESSAGES, { stream: true }).response;
  await once(response, 'data');
  response.destroy();
  expect(await responses()).toMatchObject([
    { usage: { ...usageOf(MESSAGES), outputTokens: null }, costUsd: 0.00124, partial: true },
  ]);
});

test('an error inside a stream is the outcome, and a stream with no framing that stops early is cut', async () => {
  const { post, provider, responses } = await startBridge();
  provider.handle = (_call, res) =>
    res.setHeader('content-type', 'text/event-stream').end(sse({ type: 'error', error: {} }));
  await post(MESSAGES, { stream: true });
  provider.handle = (_call, res) =>
    res.socket.end('HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\n\r\ndata: {}\n\n');
  await expect(post(MESSAGES, { stream: true })).rejects.toThrow('aborted');
  expect(await responses(2)).toMatchObject([{ outcome: 'upstream_error' }, { outcome: 'upstream_cut' }]);
});

describe('where the cost comes from', () => {
  const withHeader = (provider, cost) =>
    (provider.handle = (call, res) => provider.answer(call, res.setHeader('x-litellm-response-cost', cost)));

  test("LiteLLM's header is the truth, except on a stream or when it is 0", async () => {
    const { post, provider, responses } = await startBridge();
    provider.models = [
      { model_name: 'gpt-test', model_info: { input_cost_per_token: 1e-6, output_cost_per_token: 1e-5 } },
    ];
    for (const [cost, stream] of [
      ['1.5e-05', false],
      ['1.5e-05', true],
      ['0', false],
    ]) {
      withHeader(provider, cost);
      await post(CHAT, { stream });
    }
    const computed = { costUsd: 0.00034, costSource: 'model_info' };
    expect(await responses(3)).toMatchObject([{ costUsd: 0.000015, costSource: 'litellm' }, computed, computed]);
  });

  test('a direct provider is priced by the library, whatever it claims', async () => {
    const { post, provider, responses } = await startBridge({ upstream: { kind: 'anthropic' } });
    withHeader(provider, '9');
    await post(MESSAGES, { model: 'claude-sonnet-4-5' });
    await post(MESSAGES, { model: 'no-such-model' });
    expect(await responses(2)).toMatchObject([
      { costUsd: 0.0006495, costSource: 'price_library' },
      { costUsd: null, costSource: null },
    ]);
  });

  test('the dearest deployment counts, with its tier for long prompts and its price for long caching', async () => {
    const dear = {
      input_cost_per_token: 2,
      input_cost_per_token_above_200k_tokens: 4,
      cache_creation_input_token_cost_above_1hr: 7,
    };
    const data = [{ input_cost_per_token: 1, max_output_tokens: 5 }, dear].map((model_info) => ({
      model_name: 'm',
      model_info,
    }));
    const { price, maxOutputTokens } = await new LiteLlmCatalogue(async () => ({
      status: 200,
      json: { data },
    })).mayAnswer('m');
    const costs = [
      price.cost({ inputTokens: 200_000 }, 0),
      price.cost({ inputTokens: 200_001 }, 0),
      price.cost({ cacheWriteTokens: 3 }, 1),
    ];
    expect([maxOutputTokens, ...costs]).toEqual([5, 400_000, 800_004, 11]);
  });
});
