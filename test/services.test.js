import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { listen } from '@llm-proxy/base';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from './support/machine.js';
import { makeNetwork, serving } from './support/network.js';
import { hashSlowly } from './support/origin.js';
import { write } from './support/scratch.js';
import { asUser, CURL_CHAT, makeWorld } from './support/world.js';

test('a test queries a real PostgreSQL through --forward, and can reach no other port', async () => {
  const { spawn, bin, dir, work } = await makeWorld();
  const inside = await makeNetwork();
  const programs = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin');
  const data = join(dir, 'data');
  await spawn(['install', '-d', '-o', 'nobody', data]);
  // PostgreSQL wants a user that has an account.
  const asNobody = asUser(65534);
  await spawn([...asNobody, join(programs, 'initdb'), '--no-sync', '-A', 'trust', '-U', 'ci', data]);
  await serving(spawn([...inside, ...asNobody, join(programs, 'postgres'), '-D', data, '-k', '']), 'ready to accept');
  await serving(spawn([...inside, 'socat', '-d', '-d', 'TCP-LISTEN:6379,fork', 'EXEC:echo other']), 'listening');
  write(
    join(work, 'test.sh'),
    `psql -h localhost -U ci -d postgres -Atc 'select 6 * 7' || exit\nsocat - TCP:localhost:6379 </dev/null; ss -Hltn | awk '{print $4}' | sort`,
  );
  const manager = (...args) => spawn([...inside, ...bin, ...args, '--', 'sh', 'test.sh']);

  expect((await manager('doctor')).stdout).toMatch(/fail +missing .*add --forward 5432\./);
  const { stdout, stderr } = await manager('run', '--forward', '5432');
  expect(stdout, stderr).toBe('42\n127.0.0.1:5432\n127.0.0.1:8080');
  expect(stderr).toMatch(/Forwarded to localhost:5432: \d connections?\./);
});

async function startService(serve) {
  const server = createServer({ allowHalfOpen: true }, serve);
  onTestFinished(() => server.close());
  return listen(server, { host: '127.0.0.1', port: 0 });
}

test('a client that has finished sending still gets a late answer, and a slow service gets every byte', async () => {
  const { sh, records } = await makeWorld();
  const port = await startService(async (socket) => {
    const digest = await hashSlowly(socket.iterator({ destroyOnReturn: false }));
    setTimeout(() => socket.end(digest), 1500);
  });
  const { stdout } = await sh(`head -c 50000000 /dev/zero | socat -t 100 - TCP:127.0.0.1:${port}`, [
    '--forward',
    String(port),
  ]);
  expect(stdout).toBe(createHash('sha256').update(Buffer.alloc(50_000_000)).digest('hex'));
  expect(records('forward')).toMatchObject([{ bytes: 64, bytesSent: 50_000_000 }]);
});

test('a service that is down is named in the summary and the log, which still verifies', async () => {
  const { sh, cli, log } = await makeWorld();
  const port = await freePort();
  const { stderr } = await sh('curl -s localhost:7000', ['--forward', `7000:127.0.0.1:${port}`]);
  expect(stderr).toContain(`Forwarded to 127.0.0.1:${port}: 1 connection; 1 failed (connection refused)`);
  expect((await cli(['logs', '--run-id', 'r1'])).stdout).toContain(`#1 7000 -> 127.0.0.1:${port}`);
  expect((await cli(['verify', log()])).exitCode).toBe(0);
});

test("the run's own upstream, a clash of ports and a low port are refused, and leave nothing behind", async () => {
  const { sh, dir, provider } = await makeWorld();
  for (const [flags, words] of [
    [['--forward', String(provider.port)], 'own upstream'],
    [['--forward', `7000:127.0.0.2:${provider.port}`], 'own upstream'],
    [['--forward', `7000:[::ffff:127.0.0.1]:${provider.port}`], 'own upstream'],
    [['--forward', '8080'], 'Move that with --port'],
    [['--forward', '443'], '10443:localhost:443'],
    [['--forward', 'db:5432'], 'PORT or SANDBOX_PORT:HOST:PORT'],
    [['--port', '80'], 'from 1024'],
  ]) {
    expect(await sh('true', flags)).toMatchObject({ exitCode: 125, stderr: expect.stringContaining(words) });
  }
  expect(readdirSync(dir)).toEqual(['home', 'work']);
});

test('a test server can have port 8080, with --port on run, on start or on exec', async () => {
  const { cli, sh, start, work } = await makeWorld();
  write(join(work, 'serve.js'), "require('net').createServer().listen(8080, '127.0.0.1', () => process.exit())");
  const script = `node serve.js && ${CURL_CHAT} -o /dev/null && echo $ANTHROPIC_BASE_URL`;
  expect((await cli(['doctor', '--', 'node', 'serve.js'])).stdout).toMatch(/fail +missing .*Move it with --port/);
  expect((await sh(script, ['--port', '9000'])).stdout).toBe('http://127.0.0.1:9000');
  expect((await start(['--port', '9001'])).env.OPENAI_BASE_URL).toBe('http://127.0.0.1:9001/v1');
  const exec = async (...flags) => (await cli(['exec', '--run-id', 'r1', ...flags, '--', 'sh', '-c', script])).stdout;
  expect([await exec(), await exec('--port', '9002')]).toEqual(['http://127.0.0.1:9001', 'http://127.0.0.1:9002']);
});
