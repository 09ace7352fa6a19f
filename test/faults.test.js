import { once } from 'node:events';
import { appendFileSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BODIES, call, raw } from './support/http.js';
import { memoryOf } from './support/machine.js';
import { startProvider } from './support/provider.js';
import { FUZZ, read, recordsIn } from './support/scratch.js';
import { smallDisk } from './support/small-disk.js';
import { CURL_CHAT, makeWorld, printed, stillAlive } from './support/world.js';

const CHAT = '/v1/chat/completions';
const chat = (run, fields, options) => call(run.socketPath, CHAT, { ...BODIES[CHAT], ...fields }, options);
const descriptorsOf = ({ pid }) => readdirSync(`/proc/${pid}/fd`).length;

describe('the proxy', () => {
  test('killed at random moments under load, it has recorded every call that left, and its log goes on', async () => {
    const { start, stop, cli, provider, log } = await makeWorld();
    const moments = fc.sample(
      fc.record({ calls: fc.integer({ min: 1, max: 150 }), turns: fc.nat(20), torn: fc.nat(60) }),
      { ...FUZZ, numRuns: 8 },
    );
    for (const { calls, turns, torn } of moments) {
      const run = await start();
      const goal = provider.calls.length + calls;
      provider.script = async () => {
        if (provider.calls.length !== goal) return;
        for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
        process.kill(run.pid, 'SIGKILL');
      };
      const client = async (stream) => {
        for (let sent = 0; sent < 1000; sent++) await chat(run, { stream });
      };
      await Promise.allSettled(Array.from({ length: 16 }, (_client, n) => client(n % 2 === 0)));
      await expect.poll(() => stillAlive([run])).toEqual([]);
      // A kill rarely lands inside a write, so most of these logs are torn by hand.
      if (read(log()).endsWith('\n')) appendFileSync(log(), read(log()).slice(0, torn));
      expect((await cli(['verify', log()])).stdout).toMatch(/^unsealed/);
    }
    await start();
    await stop();
    const records = (await cli(['logs', '--run-id', 'r1', '--json'])).stdout
      .split('\n')
      .map((line) => JSON.parse(line));
    const recorded = new Set(records.filter(({ type }) => type === 'request').map(({ callId }) => callId));
    expect(provider.calls.length).toBeGreaterThan(moments.length);
    expect(provider.calls.filter(({ headers }) => !recorded.has(headers['x-litellm-call-id']))).toEqual([]);
    expect(JSON.parse((await cli(['verify', log(), '--json'])).stdout)).toMatchObject({
      state: 'sealed',
      crashes: moments.length,
    });
  });

  test('on a full disk no call leaves, and with room again the chain goes on whole', async () => {
    const { bin, spawn, dir, provider } = await makeWorld();
    const disk = join(dir, 'disk');
    mkdirSync(disk);
    const { enter, outside, fill, free } = await smallDisk(disk);
    const cli = (args) => spawn([...enter, ...bin, ...args]);
    const run = JSON.parse((await cli(['start', '--run-id', 'r1', '--audit-log', join(disk, 'audit.jsonl')])).stdout);
    const log = join(outside, 'audit.jsonl');
    fill();
    expect((await cli(['start', '--run-id', 'r2', '--audit-log', join(disk, 'other.jsonl')])).stderr).toMatch(
      /^.*no space left on device.*$/,
    );

    const replies = [];
    for (let i = 0; i < 20; i++) replies.push(await chat(run));
    expect(replies.at(-1)).toMatchObject({
      status: 503,
      code: 'audit_unavailable',
      text: expect.stringContaining('no space left'),
    });
    const passed = replies.filter(({ status }) => status === 200).length;
    expect([provider.calls.length, recordsIn(log, 'request').length]).toEqual([passed, passed]);

    free();
    expect((await chat(run)).status).toBe(200);
    expect(JSON.parse((await cli(['stop', '--run-id', 'r1', '--json'])).stdout)).toMatchObject({
      requests: passed + 1,
      refusals: 20 - passed,
    });
    expect([recordsIn(log, 'response').length, readdirSync(outside)]).toEqual([passed + 1, ['audit.jsonl']]);
    expect((await cli(['verify', run.auditLogPath])).exitCode).toBe(0);
  });

  test.each([
    ['moved', (path) => renameSync(path, `${path}.1`)],
    ['deleted', (path) => rmSync(path)],
  ])('with its log %s mid-run it lets nothing out, and puts the whole log back', async (_name, meddle) => {
    const { start, stop, cli, log } = await makeWorld();
    const run = await start();
    await chat(run);
    meddle(log());
    expect((await chat(run)).code).toBe('audit_unavailable');
    expect(await stop()).toMatchObject({ requests: 1, refusals: 1 });
    expect((await cli(['verify', log()])).exitCode).toBe(0);
  });

  test.each(['run', 'exec'])(
    'dying under a running sandbox, it ends the command of %s with our own failure',
    async (command) => {
      const { cli, start } = await makeWorld();
      if (command === 'exec') await start();
      const running = cli([command, '--run-id', 'r1', '--', 'sh', '-c', 'echo ready; sleep 1000']);
      await printed(running, 'ready');
      process.kill(JSON.parse((await cli(['list', '--json'])).stdout)[0].pid, 'SIGKILL');
      expect(await running).toMatchObject({
        exitCode: 125,
        stderr: expect.stringMatching(/^(llm-proxy-manager: .*\n)*.*proxy was stopped, crashed.*$/),
      });
    },
  );
});

describe('an upstream', () => {
  test('that restarts is reached again', async () => {
    const { start, provider } = await makeWorld();
    const run = await start();
    await chat(run);
    await provider.close();
    expect((await chat(run)).status).toBe(502);
    const again = await startProvider({ port: provider.port });
    onTestFinished(again.close);
    expect([(await chat(run)).status, again.calls.length]).toEqual([200, 1]);
  });

  test('that closes an idle connection costs no call', async () => {
    const { start, spawn, provider } = await makeWorld();
    const run = await start(['--upstream-kind', 'openai']);
    const isConnected = async () => (await spawn(['ss', '-Htnp'])).stdout.includes(`pid=${run.pid},`);
    await chat(run);
    expect(await isConnected()).toBe(true);
    provider.server.closeIdleConnections();
    await expect.poll(isConnected).toBe(false);
    expect([(await chat(run)).status, provider.connections]).toEqual([200, 2]);
  });

  test.each([
    ['closes a kept-alive connection on a call', (res) => res.socket.destroy(), 'upstream_cut'],
    ['sends half its headers', (res) => res.socket.end('HTTP/1.1 200 OK\r\ncontent-'), 'upstream_cut'],
    ['sends no HTTP', (res) => res.socket.end('nonsense\r\n\r\n'), 'upstream_cut'],
    [
      'sends half its body',
      (res) => res.writeHead(200, { 'content-length': 99 }).write('{"id":', () => res.destroy()),
      'upstream_cut',
    ],
    ['never ends its reply', (res) => res.write('data: {}\n\n'), 'upstream_timeout'],
  ])(
    'that %s is never sent the call twice, and the client is not told that all went well',
    async (_name, answer, outcome) => {
      const { start, stop, provider, records } = await makeWorld();
      const run = await start(['--upstream-timeout', outcome === 'upstream_timeout' ? '2s' : '15m']);
      await chat(run);
      provider.handle = (_call, res) => answer(res);
      expect(
        await chat(run).then(
          ({ status }) => status,
          () => 'cut',
        ),
      ).toBeOneOf([502, 'cut']);
      await stop();
      expect([provider.calls.length, records('response')[1]]).toMatchObject([2, { outcome, costUsd: null }]);
    },
  );

  test('that streams for ever cannot keep a run from stopping', async () => {
    const { start, stop, provider, records } = await makeWorld();
    const run = await start();
    const arrived = new Promise((resolve) => (provider.handle = (_call, res) => resolve(res)));
    const reply = chat(run, { stream: true }).catch(() => 'cut');
    const res = await arrived;
    const ticking = setInterval(() => res.write('data: {}\n\n'), 50);
    onTestFinished(() => clearInterval(ticking));
    expect([(await stop()).sealed, await reply, records('response')[0].outcome]).toEqual([true, 'cut', 'host_stopped']);
  });
});

describe('a hostile sandbox', () => {
  test('that sends a byte a second is refused', async () => {
    const { start, records } = await makeWorld();
    const socket = connect((await start()).socketPath).on('error', () => {});
    socket.write(`POST ${CHAT} HTTP/1.1\r\nx: `);
    const dripping = setInterval(() => socket.write('a'), 1000);
    onTestFinished(() => clearInterval(dripping));
    expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 408/);
    expect(records('refusal')).toMatchObject([{ code: 'request_timeout' }]);
  });

  test('that never reads, opens thousands of connections, floods and sends bombs costs bounded memory and disk, and harms no other run', async () => {
    const { start, stop, cli, provider, log } = await makeWorld();
    const [run, other] = [await start(), JSON.parse((await cli(['start', '--run-id', 'r2'])).stdout)];
    const [memory, descriptors] = [memoryOf(run.pid), descriptorsOf(run)];
    const block = Buffer.from(`: ${'x'.repeat(2 ** 16)}\n\n`);
    provider.handle = (seen, res) => {
      if (!seen.body.stream) return provider.answer(seen, res);
      const pour = () => {
        while (res.write(block));
      };
      res.on('drain', pour).emit('drain');
    };

    const body = '{"model":"m","stream":true}';
    const sockets = Array.from({ length: 20 }, () => connect(run.socketPath).on('error', () => {}));
    for (const socket of sockets)
      socket.write(`POST /v1/messages HTTP/1.1\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
    await expect.poll(() => provider.calls).toHaveLength(20);

    const keepAlive = { connection: 'keep-alive' };
    const bombs = [
      [Buffer.alloc(65 * 2 ** 20), keepAlive, 413],
      ['['.repeat(2 ** 20), keepAlive, 400],
      [gzipSync(Buffer.alloc(2 ** 28)), { ...keepAlive, 'content-encoding': 'gzip' }, 415],
    ];
    for (const [bomb, headers, status] of bombs)
      expect((await call(run.socketPath, CHAT, bomb, { headers })).status).toBe(status);
    for (let i = 0; i < 2000; i++) await raw(run.socketPath, 'GET /key/info HTTP/1.1\r\nConnection: close\r\n\r\n');
    while (sockets.length < 3000) {
      const socket = connect(run.socketPath);
      await new Promise((resolve) => sockets.push(socket.on('connect', resolve).on('error', resolve)));
    }

    expect(descriptorsOf(run) - descriptors).toBeLessThan(1024 + 30);
    expect((await cli(['exec', '--run-id', 'r2', '--', 'sh', '-c', CURL_CHAT])).stdout).toContain('Hello from');
    expect((await chat(other)).status).toBe(200);
    for (const socket of sockets) socket.destroy();
    await expect.poll(async () => (await chat(run)).status).toBe(200);
    expect(memoryOf(run.pid, 'VmHWM') - memory).toBeLessThan(128);
    expect((await stop()).refusals).toBeGreaterThan(2000);
    expect(statSync(log()).size).toBeLessThan(100_000);
  });
});
