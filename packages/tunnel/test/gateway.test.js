import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { listen } from '@llm-proxy/base';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { SECRET } from '../../../test/support/origin.js';
import { read, scratch, write } from '../../../test/support/scratch.js';
import { connectThrough, requestOn } from '../../../test/support/tunnel.js';
import { findDestination } from '../src/gateway/address-guard.ts';
import { CertificateAuthority } from '../src/index.ts';
import { startGateway as setUp } from './gateway.js';

const STARS = '*'.repeat(SECRET.length);

describe('requests', () => {
  test("the rule's header replaces the client's, comes back masked, and is recorded by name", async () => {
    const { origin, ask, records, logPath } = await setUp();
    const headers = {
      AUTHORIZATION: ['mine', 'too'],
      'x-forwarded-host': 'other.test',
      'proxy-authorization': 'a',
      'x-kept': 'yes',
    };
    const reply = await ask('/a/b?private=1', { method: 'POST', body: '12345', headers });
    expect(origin.requests[0].url).toBe('/a/b?private=1');
    expect(origin.requests[0].headers).toEqual({
      ...{ authorization: `Bearer ${SECRET}`, host: 'api.test', 'x-kept': 'yes' },
      ...{ 'accept-encoding': 'identity', 'content-length': '5', connection: 'keep-alive' },
    });
    expect(JSON.stringify(reply)).not.toContain(SECRET);
    expect(reply.headers['x-echo']).toContain(STARS);
    const record = {
      host: 'api.test',
      method: 'POST',
      path: '/a/b',
      status: 200,
      bytes: reply.text.length,
      bytesSent: 5,
      injected: ['authorization'],
    };
    await expect.poll(records).toMatchObject([record]);
    expect(read(logPath)).not.toMatch(/private|tok-/);
  });

  test('a request is on record before it leaves, and does not leave if it cannot be', async () => {
    const { origin, ask, records, logPath } = await setUp();
    origin.handle = (_req, res) => res.end(records('egress_open')[0].path);
    expect((await ask('/first')).text).toBe('/first');
    rmSync(logPath);
    expect([(await ask('/second')).status, origin.requests.length]).toEqual([503, 1]);
  });

  test('connections are kept alive on both sides', async () => {
    const { origin, sendRaw } = await setUp();
    const get = 'GET / HTTP/1.1\r\nHost: api.test:443\r\n';
    expect((await sendRaw(`${get}\r\n${get}\r\n${get}Connection: close\r\n\r\n`)).match(/HTTP\/1.1 200/g)).toHaveLength(
      3,
    );
    expect(origin.connections).toBe(1);
  });

  test('a tunnel that pipelines too much after its token has expired is cut, and the gateway goes on', async () => {
    const { dir, origin, gateway, authority, ask } = await setUp();
    let expires;
    const authenticate = () => {
      expires = Date.now() + 1500;
      return { id: 'job', expires };
    };
    const listener = createServer((socket) => gateway.accept(socket, authenticate));
    const socketPath = join(dir, 'session.sock');
    await listen(listener, { path: socketPath });
    onTestFinished(() => listener.close());
    origin.handle = (req, res) => req.url === '/held' || res.end();

    const tunnel = await connectThrough({ socketPath, ca: authority.certificatePem });
    const closed = new Promise((resolve) => tunnel.on('error', () => {}).on('close', resolve));
    const request = 'GET /held HTTP/1.1\r\nHost: api.test\r\n\r\n';
    tunnel.resume().write(request);
    await expect.poll(() => Date.now() > expires + 50, { timeout: 5000 }).toBe(true);
    expect(origin.requests).toHaveLength(1);
    tunnel.write(request.repeat(20));
    await closed;
    expect((await ask('/')).status).toBe(200);
  });

  test('bodies stream both ways at once, and a secret split across chunks is masked', async () => {
    const { origin, connect } = await setUp();
    origin.handle = (req, res) =>
      req.once('data', () => res.write(`a ${SECRET.slice(0, 9)}`)).on('end', () => res.end(SECRET.slice(9)));
    const req = requestOn(await connect(), '/', { method: 'POST' });
    req.write('first');
    const response = await req.response;
    expect(String((await once(response, 'data'))[0])).toBe('a ');
    req.end();
    expect(Buffer.concat(await response.toArray()).toString()).toBe(STARS);
  });

  test('a compressed reply with a secret is refused, and a cut reply stays cut', async () => {
    const { origin, ask, records } = await setUp();
    origin.handle = (_req, res) => res.setHeader('content-encoding', 'gzip').end(gzipSync(SECRET));
    expect((await ask('/')).code).toBe('secret_in_reply');
    origin.handle = (_req, res) => res.write('half', () => res.destroy());
    await expect(ask('/')).rejects.toThrow();
    await expect.poll(() => records()[1]?.error).toBe('upstream_failed');
  });

  test('a chunked body on a GET cannot smuggle a second request', async () => {
    const { origin, sendRaw } = await setUp({ paths: ['/ok'] });
    const hidden = 'GET /admin HTTP/1.1\r\nHost: api.test\r\n\r\n';
    const body = `${hidden.length.toString(16)}\r\n${hidden}\r\n0\r\n\r\n`;
    await sendRaw(
      `GET /ok HTTP/1.1\r\nHost: api.test\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n${body}`,
    );
    expect(origin.requests.map(({ url }) => url)).toEqual(['/ok']);
  });

  test('a WebSocket works, with the header injected and the secret masked even in fragments', async () => {
    const { origin, connect, records } = await setUp();
    new WebSocketServer({ server: origin.server, perMessageDeflate: true }).on('connection', (socket, { headers }) => {
      socket.send(headers.authorization.slice(0, 15), { fin: false });
      socket.send(headers.authorization.slice(15));
      socket.on('message', (data, binary) => socket.send(data, { binary }));
    });
    const tunnel = await connect();
    const client = new WebSocket('wss://api.test/live', ['chat'], { createConnection: () => tunnel });
    expect(String((await once(client, 'message'))[0])).toMatch(/^\*+$/);
    client.send('ends like a secret: tok');
    expect([String((await once(client, 'message'))[0]), client.protocol]).toEqual(['ends like a secret: tok', 'chat']);
    client.close();
    await expect.poll(records).toMatchObject([{ path: '/live', status: 101 }]);
  });
});

describe('refusals', () => {
  test.each([
    ['another Host', '/v2/a', { headers: { host: 'b.api.test' } }, 'host_mismatch'],
    ['another port in Host', '/v2/a', { headers: { host: 'api.test:444' } }, 'host_mismatch'],
    ['a whole URL as the path', 'https://b.api.test/v2/a', {}, 'host_mismatch'],
    ['another method', '/v2/a', { method: 'DELETE' }, 'method_not_allowed'],
    ['another path', '/v1/a?/v2/', {}, 'path_not_allowed'],
    ['a path that climbs', '/v2/%2e%2e/admin', {}, 'path_not_allowed'],
    ['an upgrade to HTTP/2', '/v2/a', { headers: { connection: 'upgrade', upgrade: 'h2c' } }, 'upgrade_not_allowed'],
    [
      'a WebSocket on another path',
      '/v1',
      { headers: { connection: 'upgrade', upgrade: 'websocket' } },
      'path_not_allowed',
    ],
  ])('%s is refused and recorded', async (_name, path, options, code) => {
    const { origin, ask, records } = await setUp({ methods: ['GET'], paths: ['/v2/**'] });
    expect((await ask(path, options)).code).toBe(code);
    expect([origin.requests, records()]).toMatchObject([[], [{ host: 'api.test', code, injected: [] }]]);
  });

  test('so is TRACE, which would echo the credential, under a rule that allows every method', async () => {
    const { origin, ask } = await setUp();
    expect([(await ask('/', { method: 'TRACE' })).code, origin.requests]).toEqual(['method_not_allowed', []]);
  });

  test('so are a second Host, an unnamed host and an unnamed port, and a flood of them is counted', async () => {
    const { connect, sendRaw, gateway, records } = await setUp();
    expect(await sendRaw('GET / HTTP/1.1\r\nHost: api.test\r\nHost: b.test\r\nConnection: close\r\n\r\n')).toContain(
      'host_mismatch',
    );
    for (let i = 0; i < 150; i++)
      await expect(connect(i % 2 ? 'api.test:444' : 'other.test:443')).rejects.toThrow('403 host_not_allowed');
    await gateway.close();
    expect([records().length, records().at(-1).count]).toEqual([101, 51]);
  });

  test.each([
    ['an unknown CA', { ca: undefined }, 'api.test'],
    ['another name', { host: 'wrong.test' }, 'wrong.test'],
  ])('a server with a certificate of %s gets no credential', async (_name, changes, host) => {
    const { origin, ask } = await setUp(changes);
    expect(await ask('/', { target: `${host}:443`, headers: { host } })).toMatchObject({
      status: 502,
      text: expect.stringContaining('cert'),
    });
    expect(origin.requests).toEqual([]);
  });
});

describe('the address guard', () => {
  const destination = (...addresses) =>
    findDestination({}, { host: 'a.test', port: 443 }, async () => addresses.map((address) => ({ address })));

  test.each([
    ...[
      '127.0.0.1',
      '0.0.0.0',
      '10.1.2.3',
      '172.31.0.1',
      '192.168.0.1',
      '169.254.169.254',
      '100.64.0.1',
      '224.0.0.1',
      '255.255.255.255',
    ],
    ...[
      '::1',
      '::',
      'fe80::1%eth0',
      'fd00::1',
      'fec0::1',
      '::ffff:127.0.0.1',
      '::7f00:1',
      '64:ff9b::a00:1',
      '2002:a00:1::',
    ],
  ])('refuses %s, even among public addresses', async (address) => {
    await expect(destination('1.2.3.4', address)).rejects.toMatchObject({ status: 403, code: 'private_address' });
  });

  test('lets public addresses through', async () => {
    expect((await destination('1.2.3.4', '2606:4700::1')).addresses).toHaveLength(2);
  });

  test('is asked before the tunnel opens, unless the rule has connectTo, and its answer is what is dialled', async () => {
    const asked = [];
    const resolver = async (host) => (asked.push(host), [{ address: '127.0.0.1', family: 4 }]);
    await expect((await setUp({ connectTo: undefined }, resolver)).connect()).rejects.toThrow('403 private_address');
    expect((await (await setUp({}, resolver)).ask('/')).status).toBe(200);
    expect(asked).toEqual(['api.test', '127.0.0.1']);
  });
});

describe('certificates', () => {
  test('pass strict verification for a name of any length, and are made once for each host', async () => {
    const { dir, connect, authority } = await setUp({ host: '*.api.test' });
    for (const host of ['a.api.test', `${'b'.repeat(63)}.api.test`]) {
      const [first, second] = [await connect(`${host}:443`), await connect(`${host}:443`)].map((socket) =>
        socket.getPeerX509Certificate().toString(),
      );
      expect(second).toBe(first);
      const files = [
        '-CAfile',
        write(join(dir, 'ca.pem'), authority.certificatePem),
        write(join(dir, 'leaf.pem'), first),
      ];
      expect(
        (
          await execa('openssl', [
            'verify',
            '-x509_strict',
            '-purpose',
            'sslserver',
            '-verify_hostname',
            host,
            ...files,
          ])
        ).stdout,
      ).toContain('OK');
    }
  });

  test("a CA of the user's own is loaded, and a certificate that is no CA is not", async () => {
    const dir = scratch();
    const make = async (...more) => {
      await execa(
        'openssl',
        ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', 'k', '-out', 'c', '-subj', '/CN=Own', ...more],
        { cwd: dir },
      );
      return CertificateAuthority.load(readFileSync(join(dir, 'k'), 'utf8') + readFileSync(join(dir, 'c'), 'utf8'));
    };
    await expect((await make()).contextFor('a.test')).resolves.toBeDefined();
    await expect(make('-addext', 'basicConstraints=CA:FALSE')).rejects.toThrow('CA certificate');
  });
});
