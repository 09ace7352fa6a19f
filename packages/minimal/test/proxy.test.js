import { listen } from '@llm-proxy/base';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BODIES, call, open } from '../../../test/support/http.js';
import { startProvider } from '../../../test/support/provider.js';
import { FUZZ, KEY } from '../../../test/support/scratch.js';
import { createProxy } from '../src/proxy.ts';
import { replaceModel } from '../src/replace-model.ts';
import { readSettings } from '../src/settings.ts';

const PATH = '/v1/messages';
const BODY = BODIES[PATH];
const FAILED = '{"type":"error","error":{"type":"proxy_error","message":"Upstream request failed"}}';
const REQUIRED = { PROXY_UPSTREAM_BASE: 'https://llm.example', PROXY_API_KEY: KEY };

async function setUp(env = {}, basePath = '') {
  const provider = await startProvider();
  const logged = [];
  const server = createProxy(
    readSettings({ ...REQUIRED, PROXY_UPSTREAM_BASE: provider.url + basePath, ...env }),
    (line) => logged.push(line),
  );
  const port = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => (server.close().closeAllConnections(), provider.close()));
  return { provider, port, logged, post: (body = BODY, options) => call(port, PATH, body, options) };
}

describe('settings', () => {
  test('have defaults, and ignore stray white space', () => {
    expect(readSettings({ ...REQUIRED, PROXY_DEFAULT_MODEL: ' ' })).toMatchObject({
      timeoutMs: 30_000,
      port: 9000,
      model: undefined,
    });
    const untidy = {
      PROXY_UPSTREAM_BASE: '\uFEFFhttps://a.example \r',
      PROXY_API_KEY: `${KEY}\r`,
      PROXY_PORT: '81\r',
      PROXY_TIMEOUT: ' 1.5',
    };
    expect(readSettings(untidy)).toMatchObject({ auth: { authorization: `Bearer ${KEY}` }, port: 81, timeoutMs: 1500 });
  });

  test.each([
    ['https://api.anthropic.com/', 'sk-ant-api03-a', undefined, 'x-api-key'],
    ['https://api.anthropic.com', 'sk-ant-oat01-a', undefined, 'authorization'],
    ['https://api.anthropic.com', 'sk-ant-api03-a', 'Bearer', 'authorization'],
    ['https://api.anthropic.com.example', 'sk-ant-api03-a', undefined, 'authorization'],
    ['https://llm.example', 'key', 'x-api-key', 'x-api-key'],
  ])('%s with %s and the style %s uses %s', (PROXY_UPSTREAM_BASE, PROXY_API_KEY, PROXY_AUTH_STYLE, header) => {
    expect(Object.keys(readSettings({ PROXY_UPSTREAM_BASE, PROXY_API_KEY, PROXY_AUTH_STYLE }).auth)).toEqual([header]);
  });

  test.each([
    ...['', 'llm.example', 'ftp://a', 'https://u:p@a', 'https://a?b'].map((value) => ['PROXY_UPSTREAM_BASE', value]),
    ...['', 'a b'].map((value) => ['PROXY_API_KEY', value]),
    ...['0', 'soon'].map((value) => ['PROXY_TIMEOUT', value]),
    ...['0', '65536', '80a'].map((value) => ['PROXY_PORT', value]),
    ['PROXY_AUTH_STYLE', 'basic'],
  ])('%s=%j is refused by name', (name, value) =>
    expect(() => readSettings({ ...REQUIRED, [name]: value })).toThrow(name),
  );
});

describe('requests', () => {
  test('leave byte for byte, to one URL, with our key and only the listed headers', async () => {
    const { provider, port } = await setUp({}, '/compat/');
    const body =
      '{ "messages": [], "tools": [{"type":"web_search"}], "n": 12345678901234567890, "stream": false, "é": "\\u00e9" }\n';
    const headers = {
      'x-api-key': 'theirs',
      authorization: 'theirs',
      'anthropic-beta': 'b',
      'content-type': 'text/plain',
      cookie: 'c',
    };
    await call(port, `${PATH}?beta=true&key=x`, body, { headers });
    await call(port, PATH, `\uFEFF${body}`, { headers: { 'anthropic-version': '2030-01-01', host: 'localhost:9000' } });
    expect(provider.calls.map(({ url, raw }) => [url, raw.toString()])).toEqual(
      Array(2).fill([`/compat${PATH}`, body]),
    );
    expect(provider.calls[0].headers).toEqual({
      ...{
        authorization: `Bearer ${KEY}`,
        'anthropic-version': '2023-06-01',
        'anthropic-beta': 'b',
        'content-type': 'application/json',
      },
      ...{
        host: `127.0.0.1:${provider.port}`,
        'content-length': String(Buffer.byteLength(body)),
        connection: 'keep-alive',
      },
    });
    expect(provider.calls[1].headers['anthropic-version']).toBe('2030-01-01');
  });

  test('PROXY_DEFAULT_MODEL replaces the model, however it is spelled, and nothing else', async () => {
    const { provider, post } = await setUp({ PROXY_DEFAULT_MODEL: 'mine' });
    await post('{"model":"a","messages":[{"model":"b"}],"mod\\u0065l":{"c":[1,2]},"n":12345678901234567890}');
    expect(provider.calls[0].raw.toString()).toBe(
      '{"model":"mine","messages":[{"model":"b"}],"n":12345678901234567890}',
    );
  });

  test('replacing the model of any object keeps the rest', () => {
    const object = fc.dictionary(fc.oneof(fc.constant('model'), fc.string()), fc.jsonValue(), { minKeys: 1 });
    const property = fc.property(object, fc.string(), fc.nat(2), (fields, model, indent) => {
      const text = JSON.stringify(fields, null, indent);
      expect(JSON.parse(replaceModel(text, model))).toEqual({ ...JSON.parse(text), model });
    });
    fc.assert(property, FUZZ);
  });

  test.each([
    ['another path', '/v1/messages/count_tokens', BODY, {}, 404, 'not_found_error'],
    ['a health check', '/health', undefined, {}, 404, 'not_found_error'],
    ['another method', PATH, undefined, {}, 405, 'invalid_request_error'],
    ['invalid JSON', PATH, '{"messages":[]', {}, 400, 'invalid_request_error'],
    ['invalid UTF-8', PATH, Buffer.from('{"messages":["\xff"]}', 'latin1'), {}, 400, 'invalid_request_error'],
    ['null', PATH, 'null', {}, 400, 'invalid_request_error'],
    ['no messages', PATH, { model: 'm' }, {}, 400, 'invalid_request_error'],
    ['a body over 32 MiB', PATH, Buffer.alloc(2 ** 25 + 1), { connection: 'keep-alive' }, 413, 'request_too_large'],
    ['a foreign Host', PATH, BODY, { host: 'localhost.example' }, 403, 'permission_error'],
    ['an Origin', PATH, BODY, { origin: 'null' }, 403, 'permission_error'],
    ['streaming', PATH, { ...BODY, stream: true }, {}, 404, 'not_found_error'],
  ])("%s is refused in Anthropic's shape", async (name, path, body, headers, status, type) => {
    const { provider, port } = await setUp();
    const message = name === 'streaming' ? expect.stringContaining('streaming') : expect.any(String);
    expect(await call(port, path, body, { headers })).toMatchObject({
      status,
      json: { type: 'error', error: { type, message } },
    });
    expect(provider.calls).toEqual([]);
  });

  test('a client that leaves ends the upstream call', async () => {
    const { provider, port } = await setUp({ PROXY_TIMEOUT: '1000' });
    const arrived = new Promise((resolve) => (provider.handle = resolve));
    const { req } = open(port, PATH, BODY);
    const { closed } = await arrived;
    req.destroy();
    await expect(closed).resolves.toBeUndefined();
  });
});

describe('responses', () => {
  test('success comes back verbatim, over one kept-alive connection', async () => {
    const { provider, post } = await setUp();
    provider.handle = (_call, res) =>
      res.writeHead(201, { 'content-type': 'text/odd', 'x-org': 'secret' }).end(' as sent ');
    await post();
    const reply = await post();
    expect(reply).toMatchObject({ status: 201, text: ' as sent ', headers: { 'content-type': 'text/odd' } });
    expect([reply.headers['x-org'], provider.connections]).toEqual([undefined, 1]);
  });

  test.each([400, 401, 429, 529])(
    'an upstream %i keeps its status and retry-after, and loses its body',
    async (status) => {
      const { provider, post, logged } = await setUp();
      provider.handle = (_call, res) => res.writeHead(status, { 'retry-after': '9' }).end(`private ${KEY}`);
      expect(await post()).toMatchObject({ status, text: FAILED, headers: { 'retry-after': '9' } });
      expect(logged).toEqual([`Upstream request failed: it answered ${status}.`]);
    },
  );

  test.each([
    ['no connection', undefined, 'connection refused'],
    ['silence', () => {}, 'PROXY_TIMEOUT'],
    ['a reply that stalls', (res) => res.write('{'), 'PROXY_TIMEOUT'],
    ['a cut reply', (res) => res.write('{', () => res.destroy()), 'aborted'],
    ['a redirect', (res) => res.writeHead(307, { location: PATH }).end(), '307'],
  ])('%s is 502 with the exact body, and one line of cause', async (_name, answer, cause) => {
    const { provider, post, logged } = await setUp({ PROXY_TIMEOUT: cause === 'PROXY_TIMEOUT' ? '0.5' : '100' });
    provider.handle = (_call, res) => answer(res);
    if (!answer) await provider.close();
    expect(await post()).toMatchObject({ status: 502, text: FAILED });
    expect([logged, provider.calls.length]).toEqual([[expect.stringContaining(cause)], answer ? 1 : 0]);
  });
});

test.each([
  [undefined, 'oauth-2025-04-20'],
  ['a', 'a,oauth-2025-04-20'],
  ['oauth-2025-04-20, a', 'oauth-2025-04-20, a'],
])('an OAuth token with the betas %s is sent with %s', async (asked, sent) => {
  const { post, provider } = await setUp({ PROXY_API_KEY: 'sk-ant-oat01-a' });
  await post(BODY, { headers: asked && { 'anthropic-beta': asked } });
  expect(provider.calls[0].headers['anthropic-beta']).toBe(sent);
});
