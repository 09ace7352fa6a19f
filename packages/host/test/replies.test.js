import { once } from 'node:events';
import { renameSync, rmSync } from 'node:fs';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { KEY } from '../../../test/support/scratch.js';
import { holdStream, startBridge } from './bridge.js';

const CHAT = '/v1/chat/completions';
const MESSAGES = '/v1/messages';
const STARS = '*'.repeat(KEY.length);
const next = async (response) => String((await once(response, 'data'))[0]);

describe('streams', () => {
  test('each chunk arrives before the next is sent', async () => {
    const { provider, open, outcomes } = await startBridge();
    const held = holdStream(provider, 'data: 1\n\n');
    const response = await open(MESSAGES, { stream: true }).response;
    const { res } = await held;
    expect(await next(response)).toBe('data: 1\n\n');
    res.write('data: 2');
    expect(await next(response)).toBe('data: 2');
    res.end();
    await once(response, 'end');
    await expect.poll(outcomes).toEqual(['completed']);
  });

  test('headers arrive before the first token, and eleven minutes of silence are survived', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const { provider, open } = await startBridge();
    const held = holdStream(provider, '');
    const response = await open(MESSAGES, { stream: true }).response;
    vi.advanceTimersByTime(11 * 60_000);
    vi.useRealTimers();
    (await held).res.end('data: late\n\n');
    expect(Buffer.concat(await response.toArray()).toString()).toBe('data: late\n\n');
  });

  test('a client that does not read holds the upstream back, and is dropped in the end', async () => {
    const { provider, open, outcomes } = await startBridge({ upstream: { silenceMs: 1000 } });
    const held = holdStream(provider);
    await open(MESSAGES, { stream: true }).response;
    const { res, call } = await held;
    let mebibytes = 0;
    for (; mebibytes < 200 && !res.destroyed; mebibytes++) {
      if (!res.write(`: ${'x'.repeat(2 ** 20)}\n\n`)) await Promise.race([once(res, 'drain'), call.closed]);
    }
    expect(mebibytes).toBeLessThan(64);
    await expect.poll(outcomes).toEqual(['client_closed']);
  });

  test('a client that leaves mid-stream ends the upstream call', async () => {
    const { provider, open, outcomes } = await startBridge();
    const held = holdStream(provider);
    (await open(MESSAGES, { stream: true }).response).destroy();
    await (
      await held
    ).call.closed;
    await expect.poll(outcomes).toEqual(['client_closed']);
  });

  test("a client that leaves after its whole request, which http-proxy misses, ends the upstream's stream", async () => {
    const { provider, open, records } = await startBridge();
    const arrived = new Promise((resolve) => (provider.handle = resolve));
    const { req } = open(CHAT, { stream: true });
    const { closed } = await arrived;
    req.destroy();
    await closed;
    await expect.poll(() => records('response')).toMatchObject([{ outcome: 'client_closed', status: null }]);
  });

  test('a stream that the upstream cuts is cut for the client, after all that had come', async () => {
    const { provider, open, outcomes } = await startBridge();
    const held = holdStream(provider, 'data: 1\n\n');
    const response = await open(MESSAGES, { stream: true }).response;
    let text = '';
    response.on('data', (chunk) => (text += chunk));
    const { res } = await held;
    res.write('data: 2\n\n', () => res.socket.end());
    await expect(once(response, 'end')).rejects.toThrow('aborted');
    expect(text).toBe('data: 1\n\ndata: 2\n\n');
    expect(outcomes()).toEqual(['upstream_cut']);
  });

  test('calls share one kept-alive connection', async () => {
    const { provider, post } = await startBridge();
    for (let i = 0; i < 10; i++) await post(CHAT, { stream: i % 2 === 0 });
    // The proxy may have opened a second connection, to ask for prices.
    expect(provider.connections).toBeLessThanOrEqual(2);
  });
});

describe('an upstream in trouble', () => {
  test('one that is down is 502, naming the cause and the flag', async () => {
    const { provider, post, outcomes } = await startBridge();
    await provider.close();
    const { status, code, text } = await post(CHAT);
    expect([status, code]).toEqual([502, 'upstream_unreachable']);
    expect(text).toMatch(/connection refused.*--upstream/);
    expect(outcomes()).toEqual(['upstream_unreachable']);
  });

  test('a silent one is 504, and is hung up on', async () => {
    const { provider, post } = await startBridge({ upstream: { silenceMs: 300 } });
    provider.handle = () => {};
    expect(await post(CHAT)).toMatchObject({ status: 504, text: expect.stringContaining('--upstream-timeout') });
    await provider.calls[0].closed;
  });

  test.each([401, 403])('a %i about our key is replaced by our own words', async (status) => {
    const { provider, post } = await startBridge();
    provider.handle = (_call, res) => res.writeHead(status).end(`Invalid API Key = sk-...${KEY.slice(-4)}`);
    const reply = await post(CHAT);
    expect(reply).toMatchObject({ status, code: 'upstream_rejected_key' });
    expect(reply.text).not.toContain(KEY.slice(-4));
  });

  test.each([400, 403, 429, 529])('any other %i keeps its status and wording', async (status) => {
    const { provider, post, outcomes } = await startBridge();
    provider.handle = (_call, res) => res.writeHead(status, { 'retry-after': '7' }).end('prompt is too long');
    expect(await post(CHAT)).toMatchObject({
      status,
      code: undefined,
      text: 'prompt is too long',
      headers: { 'retry-after': '7' },
    });
    await expect.poll(outcomes).toEqual(['upstream_error']);
  });
});

describe('what comes back', () => {
  test.each([200, 429])('rate limits pass on a 429 alone: %i', async (status) => {
    const { provider, post } = await startBridge();
    const limits = { 'anthropic-ratelimit-unified-reset': '9', 'x-ratelimit-reset-tokens': '6s' };
    provider.handle = (_call, res) => res.writeHead(status, limits).end('{}');
    const { headers } = await post('/v1/messages');
    expect(Object.keys(limits).filter((name) => headers[name])).toHaveLength(status === 429 ? 2 : 0);
  });

  test('only listed headers, with the key masked', async () => {
    const { provider, post } = await startBridge();
    const hidden = {
      'x-litellm-model-api-base': 'a',
      'set-cookie': 'b',
      'x-llm-proxy-error': 'forged',
      location: '/c',
    };
    provider.handle = (_call, res) =>
      res.writeHead(200, { ...hidden, 'request-id': KEY, 'x-should-retry': 'true' }).end();
    const { headers } = await post(CHAT);
    expect(headers).toMatchObject({ 'request-id': STARS, 'x-should-retry': 'true' });
    expect(Object.keys(headers).filter((name) => name in hidden)).toEqual([]);
  });

  test('the key is masked when it is split across chunks', async () => {
    const { provider, open } = await startBridge();
    const held = holdStream(provider, `data: ${KEY.slice(0, 9)}`);
    const response = await open(MESSAGES, { stream: true }).response;
    expect(await next(response)).toBe('data: ');
    (await held).res.end(`${KEY.slice(9)} sk`);
    expect(Buffer.concat(await response.toArray()).toString()).toBe(`${STARS} sk`);
  });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('the key is masked inside a reply in %s', async (encoding, compress) => {
    const { provider, post } = await startBridge();
    provider.handle = (_call, res) => res.setHeader('content-encoding', encoding).end(compress(`it is ${KEY}`));
    expect((await post(CHAT, {}, { headers: { 'accept-encoding': 'zstd' } })).text).toBe(`it is ${STARS}`);
  });

  test('a reply in an encoding that cannot be checked is not passed on', async () => {
    const { provider, post } = await startBridge();
    provider.handle = (_call, res) => res.setHeader('content-encoding', 'zstd').end(KEY);
    expect(await post(CHAT)).toMatchObject({ status: 502, text: expect.stringContaining('zstd') });
  });
});

describe('the record', () => {
  test('is in the file when the call reaches the upstream, and holds no prompt', async () => {
    const { provider, post, records } = await startBridge();
    let atArrival;
    provider.script = () => void (atArrival = records('request'));
    await post(MESSAGES, { stream: true });
    expect(atArrival).toMatchObject([
      { method: 'POST', route: MESSAGES, model: 'claude-test', stream: true, dropped: [] },
    ]);
    expect(JSON.stringify(records())).not.toMatch(/hello|sk-test/i);
  });

  test('a log that was moved stops calls with 503 until it is back', async () => {
    const { provider, post, logPath } = await startBridge();
    renameSync(logPath, `${logPath}.1`);
    expect(await post(CHAT)).toMatchObject({ status: 503, code: 'audit_unavailable' });
    expect(provider.calls).toEqual([]);
    renameSync(`${logPath}.1`, logPath);
    expect((await post(CHAT)).status).toBe(200);
    rmSync(logPath);
    expect((await post(CHAT)).status).toBe(503);
  });

  test('draining lets a call end, and cuts one that outlasts the grace', async () => {
    const { provider, host, open, outcomes } = await startBridge();
    const streams = [];
    for (let i = 0; i < 2; i++) {
      const held = holdStream(provider);
      streams.push({ response: await open(MESSAGES, { stream: true }).response, ...(await held) });
    }
    const drained = host.drain(1000);
    streams[0].res.end();
    await streams[0].response.toArray();
    await expect(streams[1].response.toArray()).rejects.toThrow('aborted');
    await drained;
    expect(outcomes()).toEqual(['completed', 'host_stopped']);
  });
});
