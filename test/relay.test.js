import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { listen } from '@llm-proxy/base';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { decodeChunk, encodeChunk } from '../packages/tunnel/src/wire/chunk-codec.ts';
import { call, raw } from './support/http.js';
import { freePort, memoryOf } from './support/machine.js';
import { nginxTempPaths, startNginx } from './support/nginx.js';
import { hashSlowly, randomStream } from './support/origin.js';
import { startOuterProxy } from './support/outer-proxy.js';
import { read, recordsIn, write } from './support/scratch.js';
import { connectThrough, makeTunnelWorld, requestOn } from './support/tunnel.js';
import { asUser, CLIENTS, printed, USER } from './support/world.js';

const [CA_PATH, WS_PATH] = ['/v1/code/upstreamproxy/ca-cert', '/v1/code/upstreamproxy/ws'];
const CONNECT = 'CONNECT api.test:443 HTTP/1.1\r\n\r\n';
const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';
const portOf = (url) => Number(new URL(url).port);
const statusThrough = async (relay) =>
  (await requestOn(await connectThrough(relay), '/').end().response).resume().statusCode;

describe.each(['Node', 'Bun'])('under %s', (runtime) => {
  const wordsIn = (world) => {
    const words = world.binOf('llm-proxy-tunnel');
    return runtime === 'Node' ? words : words.with(-2, join(CLIENTS, 'bun/bin/bun.exe'));
  };

  test('200 MB passes each way to a slow reader, with equal hashes and flat memory', async () => {
    const world = await makeTunnelWorld();
    const gateway = await world.startGateway();
    const relay = await world.startRelay(gateway.url, [], wordsIn(world));
    const before = [relay, gateway].map(({ child }) => memoryOf(child.pid));

    const down = randomStream(200);
    world.origin.handle = (_req, res) => down.pipe(res);
    expect(await hashSlowly(await requestOn(await connectThrough(relay), '/').end().response)).toBe(down.digest());

    const up = randomStream(200);
    world.origin.handle = async (req, res) => res.end(await hashSlowly(req));
    const req = requestOn(await connectThrough(relay), '/', { method: 'PUT' });
    await pipeline(up, req);
    expect(String(await (await req.response).toArray())).toBe(up.digest());

    const growth = [relay, gateway].map(({ child }, index) => memoryOf(child.pid, 'VmHWM') - before[index]);
    expect(Math.max(...growth), `MiB of growth: ${growth}`).toBeLessThan(100);
  });

  test('it reaches a gateway over TLS, through an outer proxy', async () => {
    const world = await makeTunnelWorld();
    const { folder, caFile } = world.origin;
    const gateway = await world.startGateway([
      '--tls-cert',
      join(folder, 'server.pem'),
      '--tls-key',
      join(folder, 'server.key'),
    ]);
    const proxy = await startOuterProxy(portOf(gateway.url));
    const words = ['env', `NODE_EXTRA_CA_CERTS=${caFile}`, `HTTPS_PROXY=${proxy.url}`, ...wordsIn(world)];
    expect(await statusThrough(await world.startRelay('https://gateway.api.test', [], words))).toBe(200);
    expect(proxy.targets).toEqual(Array(3).fill('gateway.api.test:443'));
  });

  test("another process of the same ordinary user cannot read the relay's memory", async () => {
    const world = await makeTunnelWorld({ uid: USER });
    const words = wordsIn(world);
    if (runtime === 'Bun') await world.spawn(['cp', words.at(-2), (words[words.length - 2] = join(world.dir, 'bun'))]);
    const { child } = await world.startRelay((await world.startGateway()).url, [], words);
    const canOpen = async (pid) =>
      !(await world.spawn([...asUser(USER), 'sh', '-c', `: < /proc/${pid}/environ || : < /proc/${pid}/mem`])).failed;
    const command = (await world.spawn(['pgrep', '-P', String(child.pid)])).stdout;
    expect([await canOpen(command), await canOpen(child.pid)]).toEqual([true, false]);
  });
});

test('it works behind nginx with path routing and an idle timeout, across two replicas and through an outer proxy', async () => {
  const { dir, startGateway, startRelay, origin } = await makeTunnelWorld();
  const replicas = await Promise.all([startGateway(), startGateway()]);
  const port = await freePort();
  const config = `pid ${dir}/nginx.pid; events {} http { access_log off; ${nginxTempPaths(dir)}
    upstream gateways { ${replicas.map(({ url }) => `server ${new URL(url).host};`).join(' ')} }
    server { listen 127.0.0.1:${port}; location / { return 404; }
      location /v1/code/upstreamproxy/ { proxy_pass http://gateways; proxy_http_version 1.1; proxy_read_timeout 2s;
        proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection upgrade; } } }`;
  await startNginx(dir, write(join(dir, 'nginx.conf'), config));
  const proxy = await startOuterProxy(port);
  const lively = await startRelay('http://balancer.test', ['--keepalive', '300ms', '--outer-proxy', proxy.url]);
  expect([await statusThrough(lively), await statusThrough(lively)]).toEqual([200, 200]);
  for (const { auditLogPath } of replicas)
    await expect.poll(() => recordsIn(auditLogPath, 'egress')).toMatchObject([{ sessionId: 's:1' }]);

  // The tunnel with keepalives is the older one, and outlives the one without.
  const kept = await connectThrough(lively);
  await once((await connectThrough(await startRelay(`http://127.0.0.1:${port}`))).resume(), 'close');
  expect((await requestOn(kept, '/late').end().response).statusCode).toBe(200);
  expect(origin.requests.at(-1).url).toBe('/late');
});

describe('tokens', () => {
  /** The status that the gateway gives to a client written from the protocol alone. */
  function statusFor(url, bearer, basic) {
    const socket = new WebSocket(url + WS_PATH, {
      headers: { authorization: `Bearer ${bearer}`, 'content-type': 'application/proto' },
    });
    onTestFinished(() => socket.terminate());
    socket.on('open', () => {
      socket.send(Buffer.alloc(0));
      socket.send(
        encodeChunk(Buffer.from(`CONNECT api.test:443 HTTP/1.1\r\nProxy-Authorization: Basic ${btoa(basic)}\r\n\r\n`)),
      );
    });
    return new Promise((resolve) => {
      socket.on('error', (error) => resolve(Number(/\d{3}/.exec(error.message))));
      socket.on('message', (message) => resolve(Number(decodeChunk(message).toString().split(' ')[1])));
    });
  }

  test('wrong, expired and mismatched ones are refused and recorded', async () => {
    const { startGateway, tunnel } = await makeTunnelWorld();
    const { url, auditLogPath } = await startGateway();
    const issue = async (id, flags = [], env) =>
      (await tunnel(['token', '--session-id', id, ...flags], { env })).stdout;
    const [a, b, expired, foreign] = [
      await issue('a'),
      await issue('b'),
      await issue('a', ['--ttl', '1ms']),
      await issue('a', [], { LLM_PROXY_TUNNEL_SECRET: 'x'.repeat(32) }),
    ];
    const attempts = [
      [a, `a:${a}`],
      [foreign, `a:${a}`],
      [expired, `a:${a}`],
      ['', `a:${a}`],
      [a, `b:${a}`],
      [a, `b:${b}`],
      [a, `a:${foreign}`],
      [a, `a:${expired}`],
      [a, ''],
    ];
    const statuses = [];
    for (const [bearer, basic] of attempts) statuses.push(await statusFor(url, bearer, basic));
    expect(statuses).toEqual([200, 401, 401, 401, 407, 407, 407, 407, 407]);
    expect(recordsIn(auditLogPath, 'egress').map(({ status }) => status)).toEqual(statuses.slice(1));
  });
});

test('the gateway keeps its CA privately across restarts, serves only the certificate, and seals its log', async () => {
  const { startGateway, state, cli, dir } = await makeTunnelWorld();
  const first = await startGateway(['--socket', join(dir, 'gateway.sock')]);
  const { text: ca } = await call(portOf(first.url), CA_PATH);
  expect([first.url, ca]).toEqual([expect.stringContaining('//127.0.0.1:'), expect.not.stringContaining('PRIVATE')]);
  expect(await statusThrough({ socketPath: first.socketPath, ca })).toBe(200);
  first.child.kill();
  await first.child;
  expect((await cli(['verify', first.auditLogPath])).exitCode).toBe(0);
  expect((await call(portOf((await startGateway()).url), CA_PATH)).text).toBe(ca);
  for (const name of ['ca.pem', 'signing-secret'])
    expect(statSync(join(state, 'gateway', name)).mode & 0o777).toBe(0o600);
});

describe("the relay's own conduct", () => {
  /** A relay in front of a gateway that the test plays by hand. */
  async function setUp() {
    const world = await makeTunnelWorld();
    const server = createServer((_req, res) => res.end(read(world.origin.caFile)));
    const port = await listen(server, { host: '127.0.0.1', port: 0 });
    onTestFinished(() => server.close().closeAllConnections());
    const relay = await world.startRelay(`http://127.0.0.1:${port}`, ['--direct', 'none']);
    const upgraded = once(server, 'upgrade');
    const accept = async () => {
      const upgrade = await upgraded;
      const socket = await new Promise((resolve) =>
        new WebSocketServer({ noServer: true }).handleUpgrade(...upgrade, resolve),
      );
      const head = decodeChunk((await once(socket, 'message'))[0]).toString();
      return { socket, head, headers: upgrade[0].headers, say: (text) => socket.send(encodeChunk(Buffer.from(text))) };
    };
    return { relay, upgraded, accept };
  }

  test('it speaks the protocol, and keeps early bytes in order', async () => {
    const { relay, upgraded, accept } = await setUp();
    const client = connect(relay.port, '127.0.0.1');
    client.write(`${CONNECT}one `);
    await upgraded;
    client.write('two ');
    const { socket, head, headers, say } = await accept();
    const token = headers.authorization.replace('Bearer ', '');
    expect([head, headers['content-type']]).toEqual([
      `CONNECT api.test:443 HTTP/1.1\r\nProxy-Authorization: Basic ${btoa(`s:1:${token}`)}\r\n\r\n`,
      'application/proto',
    ]);
    let received = '';
    socket.on('message', (message) => (received += decodeChunk(message)));
    say(`${ESTABLISHED}hello`);
    client.write('three');
    await expect.poll(() => received).toBe('one two three');
    socket.close();
    expect(String(Buffer.concat(await client.toArray()))).toBe(`${ESTABLISHED}hello`);
  });

  test('it takes CONNECT only, with a header of at most 8,192 bytes', async () => {
    const { relay } = await setUp();
    expect(await raw(relay.port, 'GET http://api.test/ HTTP/1.1\r\n\r\n')).toMatch(/^HTTP\/1.1 405/);
    expect(await raw(relay.port, CONNECT.replace('\r\n', `\r\nA: ${'a'.repeat(9000)}\r\n`))).toMatch(/^HTTP\/1.1 431/);
  });

  test.each([
    ['a refusal', ({ say }) => say('HTTP/1.1 403 Forbidden\r\n\r\n')],
    ['a closed WebSocket', ({ socket }) => socket.terminate()],
    ['a malformed chunk', ({ socket }) => socket.send(Buffer.from([0x12, 0]))],
  ])('%s before the tunnel is established is a 502', async (_name, fail) => {
    const { relay, accept } = await setUp();
    const reply = raw(relay.port, CONNECT);
    fail(await accept());
    expect(await reply).toMatch(/^HTTP\/1.1 502/);
  });

  test.each([
    ['a closed WebSocket', (socket) => socket.terminate()],
    ['a malformed chunk', (socket) => socket.send(Buffer.from([0x0a, 9, 1]))],
  ])('%s after it only closes the socket', async (_name, fail) => {
    const { relay, accept } = await setUp();
    const reply = raw(relay.port, `${CONNECT}early`);
    const { socket, say } = await accept();
    say(ESTABLISHED);
    await once(socket, 'message');
    fail(socket);
    expect(await reply).toBe(ESTABLISHED);
  });

  test('a client that leaves closes the WebSocket', async () => {
    const { relay, accept } = await setUp();
    const client = connect(relay.port, '127.0.0.1');
    client.write(CONNECT);
    const { socket, say } = await accept();
    say(ESTABLISHED);
    await once(client, 'data');
    client.destroy();
    expect((await once(socket, 'close'))[0]).toBe(1000);
  });

  describe('with no gateway to reach', () => {
    async function withoutGateway() {
      const world = await makeTunnelWorld();
      const args = await world.relayArgs(`http://127.0.0.1:${await freePort()}`, ['--direct', 'none']);
      return { ...world, args };
    }

    test('the command still runs and gives its own exit code, and the token stays', async () => {
      const { tunnel, args, tokenPath } = await withoutGateway();
      expect(await tunnel([...args, 'sh', '-c', 'echo "[$HTTPS_PROXY]"; exit 9'])).toMatchObject({
        exitCode: 9,
        stdout: '[]',
        stderr: expect.stringMatching(/^.*without the tunnel.*connection refused.*$/),
      });
      expect(existsSync(tokenPath)).toBe(true);
    });

    test('no such command gives 127', async () => {
      const { tunnel, args } = await withoutGateway();
      expect((await tunnel([...args, 'no-such-thing'])).exitCode).toBe(127);
    });

    test('a signal reaches the command', async () => {
      const { tunnel, args } = await withoutGateway();
      const waiting = tunnel([...args, 'sh', '-c', 'echo ready; exec sleep 1000']);
      await printed(waiting, 'ready');
      process.kill(waiting.pid, 'SIGTERM');
      expect((await waiting).exitCode).toBe(143);
    });
  });
});
