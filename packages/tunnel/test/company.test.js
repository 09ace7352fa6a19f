import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SECRET } from '../../../test/support/origin.js';
import { read, scratch, write } from '../../../test/support/scratch.js';
import { findDestination } from '../src/gateway/address-guard.ts';
import { obtainCredentials, readOnlyRule, readRules } from '../src/index.ts';
import { startGateway } from './gateway.js';

async function ruleOf(text) {
  const dir = scratch();
  const env = { PATH: '/usr/bin:/bin', HOME: dir, TOKEN: SECRET };
  const { rules } = readRules(write(join(dir, 'rules.yaml'), `hosts:\n- host: api.test\n  ${text}`), env);
  await obtainCredentials(rules, env, []);
  const { inject, renewals, set, secrets } = rules[0];
  return { rule: { inject, renewals, set, secrets }, runs: () => read(join(dir, 'runs')).length };
}

describe('--allow-host beside a rule', () => {
  const setUp = (host = 'api.test') => startGateway({ paths: ['/api/**'] }, undefined, { more: [readOnlyRule(host)] });
  const git = { 'content-type': 'application/x-git-upload-pack-request' };

  test('reads the rest of the host with nothing injected', async () => {
    const { ask, origin, records } = await setUp();
    await ask('/api/a');
    await ask('/other');
    await ask('/a/b.git/git-upload-pack', { method: 'POST', headers: git, body: '0000' });
    expect(origin.requests.map(({ headers }) => 'authorization' in headers)).toEqual([true, false, false]);
    await expect.poll(() => records().map(({ injected }) => injected)).toEqual([['authorization'], [], []]);
  });

  test('as a wildcard, does not open a private server beyond its paths', async () => {
    const { ask } = await setUp('*.test');
    expect([(await ask('/api/a')).status, (await ask('/other')).status]).toEqual([200, 403]);
  });

  test.each([
    ['a POST', '/other', { method: 'POST' }],
    ['a push', '/b.git/git-receive-pack', { method: 'POST', headers: git }],
    ['a POST that only ends like a fetch', '/upload?/git-upload-pack', { method: 'POST', headers: git }],
    ['one that climbs there', '/upload/..%2Fa/git-upload-pack', { method: 'POST', headers: git }],
    ['a GET with a body', '/other', { headers: { 'content-length': 1 }, body: 'a' }],
    ['a WebSocket', '/other', { headers: { connection: 'upgrade', upgrade: 'websocket' } }],
  ])('refuses %s', async (_name, path, options) => {
    const { ask, origin } = await setUp();
    expect([(await ask(path, options)).status, origin.requests]).toEqual([403, []]);
  });
});

test('what "set" adds is not masked', async () => {
  const { ask } = await startGateway(
    (await ruleOf('set: { X-Env: production }\n  inject: { Authorization: "Bearer ${TOKEN}" }')).rule,
  );
  expect(JSON.parse((await ask('/')).text)).toMatchObject({
    'x-env': 'production',
    authorization: expect.stringMatching(/^\*+$/),
  });
});

test('a reply that is labelled aws-chunked passes, and is still masked', async () => {
  const { ask, origin } = await startGateway();
  origin.handle = (req, res) =>
    res
      .writeHead(200, { 'content-encoding': 'aws-chunked', 'content-type': 'text/plain' })
      .end(req.headers.authorization);
  expect(await ask('/')).toMatchObject({ status: 200, text: expect.stringMatching(/^\*+$/) });
});

describe('a value from a command', () => {
  const MINT = 'command: echo >> ~/runs; echo "minted-$(wc -l < ~/runs)"';
  const minted = (more = '') =>
    ruleOf(`inject:\n    Authorization:\n      value: Bearer \${OUTPUT}\n      ${MINT}\n      ${more}`);

  test('is renewed once for parallel 401s, which are sent again, and every value stays masked', async () => {
    const { rule, runs } = await minted();
    const { ask, origin, gateway } = await startGateway(rule);
    origin.handle = (req, res) =>
      res.writeHead(req.headers.authorization === 'Bearer minted-2' ? 200 : 401).end('minted-1 minted-2');
    const replies = await Promise.all(Array.from({ length: 10 }, () => ask('/')));
    expect(new Set(replies.map(({ status, text }) => `${status} ${text}`))).toEqual(new Set(['200 ******** ********']));
    expect([runs(), gateway.secrets.includes('minted-2')]).toEqual([2, true]);
  });

  test("is renewed after AWS's 403 for an expired token, and that is recorded", async () => {
    const { ask, origin, records } = await startGateway((await minted()).rule);
    origin.handle = (req, res) =>
      req.headers.authorization === 'Bearer minted-2' ? res.end() : res.writeHead(403).end('<Code>ExpiredToken</Code>');
    expect((await ask('/')).status).toBe(200);
    expect(records('renewal')).toMatchObject([{ host: 'api.test', reason: 'refused' }]);
  });

  test('cannot be minted at will, and a body is not sent twice', async () => {
    const { rule, runs } = await minted();
    const { ask, origin } = await startGateway(rule);
    origin.handle = (_req, res) => res.writeHead(401).end();
    for (let n = 0; n < 4; n++) expect((await ask('/', { method: 'POST', body: 'a' })).status).toBe(401);
    expect([runs(), origin.requests.length]).toEqual([2, 4]);
  });

  test('is renewed before its ttl passes', async () => {
    const { rule, runs } = await minted('ttl: 300ms');
    const { ask, origin } = await startGateway(rule);
    await expect.poll(runs).toBeGreaterThan(2);
    await ask('/');
    expect(origin.requests[0].headers.authorization).not.toBe('Bearer minted-1');
  });

  test.each([
    ['{ command: "echo leaked; exit 4" }', /^The command for X-Key ended with status 4(?!.*leaked)/],
    ['{ command: a, value: Bearer }', /line 3: "value" must hold/],
    ['{ command: a, ttl: soon }', /line 3: "ttl" must be a time/],
    ['{ value: a }', /line 3: This header needs a "command"/],
  ])('%s is refused', (value, message) => expect(ruleOf(`inject: { X-Key: ${value} }`)).rejects.toThrow(message));
});

describe("behind a company's proxy, the address guard", () => {
  const proxy = new URL('http://proxy.test');
  const find = (host, resolve) => findDestination({}, { host, port: 443 }, resolve, () => proxy);
  const unknown = () => Promise.reject(new Error('ENOTFOUND'));

  test('leaves a public name that does not resolve to the proxy', async () => {
    expect(await find('example.com', unknown)).toMatchObject({ proxy, addresses: [] });
  });

  test.each([
    ['example.com', async () => [{ address: '10.0.0.1', family: 4 }]],
    ...['intranet', 'a.internal', 'a.localhost', '127.1', '0x7f.0x1', '::1'].map((host) => [host, unknown]),
  ])('refuses %s', (host, resolve) => expect(find(host, resolve)).rejects.toMatchObject({ code: 'private_address' }));
});
