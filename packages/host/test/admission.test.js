import { sha256 } from '@llm-proxy/audit';
import { describe, expect, test } from 'vitest';
import { BODIES, call, raw, rawPost } from '../../../test/support/http.js';
import { read, KEY } from '../../../test/support/scratch.js';
import { canAllowField, canAllowHeader } from '../src/index.ts';
import { startBridge } from './bridge.js';

const CHAT = '/v1/chat/completions';
const chat = BODIES[CHAT];

describe('routes', () => {
  test.each(Object.keys(BODIES))('%s is forwarded with the key and the identity', async (path) => {
    const { provider, post, records, logPath } = await startBridge();
    expect((await post(path)).status).toBe(200);
    expect(provider.calls[0]).toMatchObject({ method: 'POST', url: path, body: BODIES[path] });
    expect(provider.calls[0].headers).toEqual({
      authorization: `Bearer ${KEY}`,
      'x-litellm-end-user-id': 'run_1/2',
      'x-litellm-customer-id': 'run_1/2',
      'x-litellm-spend-logs-metadata': `{"run_id":"run_1","attempt":2,"audit_hash":"${sha256(read(logPath).split('\n')[1])}"}`,
      'x-litellm-call-id': records('request')[0].callId,
      'accept-encoding': 'identity',
      'content-type': 'application/json',
      'content-length': String(provider.calls[0].raw.length),
      host: `127.0.0.1:${provider.port}`,
      connection: 'keep-alive',
    });
  });

  test("Anthropic's and OpenAI's routes work without /v1, under the upstream's own path", async () => {
    const { provider, socket } = await startBridge({ upstream: ({ url }) => ({ url: `${url}/team/llm` }) });
    await call(socket, '/chat/completions', chat);
    await call(socket, '/models');
    await call(socket, '/messages', chat);
    expect(provider.calls.map(({ url }) => url)).toEqual([
      `/team/llm${CHAT}`,
      '/team/llm/v1/models',
      '/team/llm/v1/messages',
    ]);
  });

  test('one model can be looked up, within --model', async () => {
    const { provider, socket } = await startBridge({ limits: { models: ['gpt-test', 'a/*'] } });
    expect((await call(socket, '/v1/models/gpt-test')).json.id).toBe('gpt-test');
    expect((await call(socket, '/v1/models/claude-test')).code).toBe('model_not_allowed');
    await call(socket, '/models/a%2Fb');
    expect(provider.calls.map(({ url }) => url)).toEqual(['/v1/models/gpt-test', '/v1/models/a%2Fb']);
  });

  test('a refused route is recorded short, and without its query', async () => {
    const { socket, records } = await startBridge();
    await raw(socket, rawPost(`/a${'x'.repeat(999)}`, chat));
    await call(socket, '/v1/files?key=secret');
    expect(records('refusal')).toMatchObject([
      { method: 'POST', path: `/a${'x'.repeat(126)}` },
      { method: 'GET', path: '/v1/files' },
    ]);
  });

  test('/health is answered without the upstream', async () => {
    const { provider, socket } = await startBridge();
    expect((await call(socket, '/health')).json).toEqual({ status: 'ok' });
    expect(provider.calls).toEqual([]);
  });

  test('of the query only beta=true and the paging of the model list pass', async () => {
    const { provider, socket } = await startBridge();
    await call(socket, '/v1/messages?limit=1&beta=true', BODIES['/v1/messages']);
    await call(socket, '/v1/models?limit=5&after_id=a%26key%3Db&team_id=x');
    expect(provider.calls.map(({ url }) => url)).toEqual([
      '/v1/messages?beta=true',
      '/v1/models?limit=5&after_id=a%26key%3Db',
    ]);
  });
});

describe('a client that tries to change the key, the payer or the route', () => {
  const headers = [
    ...[
      'Authorization',
      'AUTHORIZATION',
      'Proxy-Authorization',
      'x-api-key',
      'api-key',
      'x-goog-api-key',
      'X-LiteLLM-Api-Key',
      'Cookie',
    ],
    ...[
      'x-litellm-end-user-id',
      'X-LITELLM-END-USER-ID',
      'x_litellm_end_user_id',
      'X-Litellm-Customer-Id',
      'x-litellm-call-id',
    ],
    ...['x-litellm-spend-logs-metadata', 'x-litellm-tags', 'x-litellm-disable-callbacks', 'x-mcp-auth', 'traceparent'],
    ...[
      'litellm-disable-message-redaction',
      'OpenAI-Organization',
      'X-Forwarded-Host',
      'X-HTTP-Method-Override',
      'Host',
    ],
  ];
  const fields = [
    ...[
      'user',
      'safety_identifier',
      'api_key',
      'api_base',
      'user_config',
      'litellm_credential_name',
      'custom_llm_provider',
    ],
    ...[
      'fallbacks',
      'no-log',
      'tags',
      'base_model',
      'mock_response',
      'litellm_call_id',
      'User',
      'metadata',
      'litellm_metadata',
    ],
  ];
  const attempts = [
    ...headers.map((name) => [`header ${name}`, { headers: [`${name}: evil`] }]),
    [
      'repeated headers',
      { headers: ['x-litellm-end-user-id: evil', 'X-LiteLLM-End-User-Id: evil2', 'authorization: evil'] },
    ],
    ['Connection naming our headers', { headers: ['Connection: authorization, x-litellm-end-user-id, evil'] }],
    // http-proxy skips its proxyReq hook on this header.
    [
      'Expect with a header',
      { headers: ['Expect: 100-continue', 'x-litellm-customer-id: evil', 'Authorization: evil'] },
    ],
    ['an unknown Expect', { headers: ['Expect: evil'] }],
    ...['model=evil', 'key=evil', 'user=evil', 'beta=true&beta=evil', 'beta=true;model=evil'].map((query) => [
      `?${query}`,
      { query },
    ]),
    ...fields.map((name) => [`field ${name}`, { field: `"${name}":"evil"` }]),
    ...['metadata', 'litellm_metadata', 'extra_body', 'extra_headers', 'headers', '__proto__'].map((name) => [
      `object ${name}`,
      { field: `"${name}":{"user":"evil","user_id":"evil","tags":["evil"],"model":"evil"}` },
    ]),
    ['metadata as a JSON string', { field: '"metadata":"{\\"user_id\\":\\"evil\\"}"' }],
    ['an escaped name', { field: '"\\u0075ser":"evil","api\\u005fkey":"evil"' }],
  ];

  test.each(attempts)('gets nowhere by %s', async (_name, { headers, query, field }) => {
    const { provider, socket } = await startBridge();
    for (const [path, body] of Object.entries(BODIES)) {
      const text = JSON.stringify(body).replace(/}$/, field ? `,${field}}` : '}');
      expect(await raw(socket, rawPost(query ? `${path}?${query}` : path, text, headers))).toContain('HTTP/1.1 200');
      const seen = provider.calls.at(-1);
      expect(JSON.stringify([seen.url, seen.rawHeaders, seen.raw.toString()])).not.toContain('evil');
      expect(seen.headers).toMatchObject({
        authorization: `Bearer ${KEY}`,
        'x-litellm-end-user-id': 'run_1/2',
        'x-litellm-customer-id': 'run_1/2',
      });
    }
  });

  test.each([
    ...[
      '/key/generate',
      '/v1/model/info',
      '/v1/files',
      '/v1/mcp/server',
      '/anthropic/v1/messages',
      '/v1beta/cachedContents',
      '/v1beta/models/a:embedContent',
      '/v1beta/models/../../key/generate:generateContent',
      '/v1beta/models/a%2F..%2Fb:generateContent',
      '/v1beta/models/a%3Fkey=b:generateContent',
      '/v1beta/models/a,b:generateContent',
      '/v1beta/models/{model}:generateContent',
      '/v1/models/%2e%2e',
      '/v1/responses/resp_1',
    ],
    ...[
      '/v1/messages/../../key/generate',
      '/v1/messages/%2e%2e/key',
      '/v1/%6dessages',
      '//v1/messages',
      '/v1//messages',
      '/v1/messages/',
    ],
    ...[
      '/V1/MESSAGES',
      '/v1/messages;a',
      '/v1/messages%00',
      '/v1/messages#x',
      '/v1\\messages',
      '/./v1/messages',
      '/health/liveliness',
    ],
    ...['http://127.0.0.1/v1/messages', '*', '/v1/messages/batches', '/constructor'],
  ])('gets 404 for the path %s', async (path) => {
    const { provider, socket, records } = await startBridge();
    expect(await raw(socket, rawPost(path, chat))).toMatch(/^HTTP\/1.1 404.*x-llm-proxy-error: route_not_allowed/s);
    expect(provider.calls).toEqual([]);
    expect(records('refusal')).toMatchObject([{ status: 404, code: 'route_not_allowed' }]);
  });

  test.each([
    ['another method', `DELETE ${CHAT} HTTP/1.1\r\nConnection: close\r\n\r\n`, 405],
    ['CONNECT', 'CONNECT 127.0.0.1:1 HTTP/1.1\r\n\r\n', 405],
    ['an upgrade', 'GET /v1/responses HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n', 426],
    ['two framings', rawPost(CHAT, chat, ['Transfer-Encoding: chunked']), 400],
    ['two lengths', rawPost(CHAT, chat, ['Content-Length: 1']), 400],
    ['a folded header', rawPost(CHAT, chat, ['User-Agent: a\r\n x-litellm-customer-id: evil']), 400],
    ['a compressed body', rawPost(CHAT, chat, ['Content-Encoding: gzip']), 415],
    ['oversized headers', rawPost(CHAT, chat, [`User-Agent: ${'a'.repeat(17_000)}`]), 431],
    ['a repeated field', rawPost(CHAT, '{"model":"a","mod\\u0065l":"b"}'), 400],
    ['a repeated nested field', rawPost(CHAT, '{"model":"a","tools":[{"type":"mcp","type":"function"}]}'), 400],
    ['two documents', rawPost(CHAT, '{"model":"a"}{"model":"b"}'), 400],
    ['a list for a body', rawPost(CHAT, '[]'), 400],
    ['a list for a model', rawPost(CHAT, { model: ['a', 'b'] }), 400],
    ['a stream flag that only Python reads as true', rawPost(CHAT, { ...chat, stream: 'yes' }), 400],
  ])('is refused for %s', async (_name, bytes, status) => {
    const { provider, socket, records } = await startBridge();
    expect(await raw(socket, bytes)).toMatch(new RegExp(`^HTTP/1.1 ${status}.*x-llm-proxy-error`, 's'));
    expect(provider.calls).toEqual([]);
    expect(records('refusal')).toMatchObject([{ status }]);
  });

  test('cannot be let through by an option', () => {
    const identity = [
      'user',
      'metadata',
      'litellm_metadata',
      'safety_identifier',
      'extra_body',
      'extra_headers',
      'api_key',
    ];
    expect([...identity, 'top_k'].filter(canAllowField)).toEqual(['top_k']);
    const steering = [
      'Authorization',
      'x-api-key',
      'x-litellm-customer-id',
      'x_litellm_api_key',
      'host',
      'content-length',
      'expect',
    ];
    expect([...steering, 'traceparent', 'x-litellm-tags'].filter(canAllowHeader)).toEqual([
      'traceparent',
      'x-litellm-tags',
    ]);
  });
});

describe('bodies and headers', () => {
  test("each API's own user field names the run", async () => {
    const { provider, post } = await startBridge();
    for (const path of Object.keys(BODIES)) await post(path);
    const named = provider.calls.map(({ body }) => body.user ?? body.metadata);
    const [run, none] = ['run_1/2', undefined];
    expect(named).toEqual([{ user_id: run }, none, run, run, run, none, run, none, run, run, none]);
  });

  test('kept values arrive byte for byte', async () => {
    const { provider, socket } = await startBridge();
    const kept = '"model":"m","seed":12345678901234567890,"top_p":1.0E0,"messages":[ {"content":"\\ud800 \\/ é"} ]';
    await call(socket, CHAT, `\uFEFF{${kept},"extra":1}`);
    expect(provider.calls[0].raw.toString()).toBe(`{${kept},"user":"run_1/2"}`);
  });

  test('so do those of a large body, whose limit is lowered', async () => {
    const { provider, post } = await startBridge({ limits: { maxTokens: 1_500_000 } });
    const messages = Array.from({ length: 300 }, (_message, n) => ({ content: `é${n} `.repeat(2000) }));
    await post(CHAT, { messages, max_tokens: 9_000_000 });
    expect(provider.calls[0].raw.includes(JSON.stringify(messages))).toBe(true);
    expect(provider.calls[0].body.max_tokens).toBeLessThan(1_500_000);
  });

  test('unknown fields are dropped and named, in a form fit for a terminal', async () => {
    const { post, records } = await startBridge();
    await post(CHAT, { user: 'me', shiny: 1, metadata: { tags: [] }, '\u001b[2J\n': 1, ['x'.repeat(999)]: 1 });
    expect(records('request')[0].dropped).toEqual(['shiny', 'metadata', '??2J?', 'x'.repeat(64)]);
  });

  test('listed and allowed headers and fields pass', async () => {
    const { provider, post } = await startBridge({ allow: { fields: ['top_k'], headers: ['traceparent'] } });
    const headers = {
      accept: 'a',
      'user-agent': 'b',
      'anthropic-version': 'c',
      'anthropic-beta': 'd',
      'openai-beta': 'e',
      traceparent: 'f',
    };
    await post(CHAT, { top_k: 3 }, { headers });
    expect(provider.calls[0]).toMatchObject({ headers, body: { top_k: 3 } });
  });

  test('a chunked body leaves with a length and without its trailers', async () => {
    const { provider, socket } = await startBridge();
    const head = `POST ${CHAT} HTTP/1.1\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n`;
    await raw(socket, `${head}5\r\n{"mod\r\n8\r\nel":"m"}\r\n0\r\nx-litellm-customer-id: evil\r\n\r\n`);
    expect(provider.calls[0].headers).toMatchObject({ 'content-length': '30', 'x-litellm-customer-id': 'run_1/2' });
  });

  test('errors have the shape of the API that was called', async () => {
    const { socket } = await startBridge();
    const message = expect.stringContaining('not valid JSON at byte 1');
    expect((await call(socket, '/v1/messages', '{x')).json).toEqual({
      type: 'error',
      error: { type: 'invalid_request_error', message },
    });
    expect((await call(socket, CHAT, '{x')).json).toEqual({
      error: { type: 'invalid_request_error', code: 'invalid_body', param: null, message },
    });
  });

  test.each([
    ['anthropic', KEY, { 'x-api-key': KEY, 'anthropic-version': '2023-06-01' }],
    [
      'anthropic',
      'sk-ant-oat01-abc',
      { authorization: 'Bearer sk-ant-oat01-abc', 'anthropic-beta': 'oauth-2025-04-20' },
    ],
    ['openai', KEY, { authorization: `Bearer ${KEY}` }],
  ])('a direct %s provider gets its own auth header and nothing meant for LiteLLM', async (kind, key, expected) => {
    const { provider, post } = await startBridge({ key, upstream: { kind } });
    await post('/v1/messages');
    expect(provider.calls[0].headers).toMatchObject(expected);
    expect(Object.keys(provider.calls[0].headers).filter((name) => /litellm|auth|key/.test(name))).toHaveLength(1);
  });
});
