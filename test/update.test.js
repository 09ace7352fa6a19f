import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LlmProxyManager } from '../packages/manager/src/index.ts';
import { call } from './support/http.js';
import { makeWorldWithPublicHost } from './support/public-host.js';
import { read, write } from './support/scratch.js';
import { makeWorld } from './support/world.js';

async function setUp(flags, make = makeWorld) {
  const world = await make();
  const { socketPath } = await world.start(['--price', '*=1000,1000', ...flags]);
  const chat = (model = 'a') => call(socketPath, '/v1/chat/completions', { model, max_tokens: 20, messages: [] });
  return { ...world, chat, update: (...more) => world.cli(['update', '--run-id', 'r1', ...more]) };
}

test.each([
  ['--max-cost', '0.15', '5', 402],
  ['--max-tokens', '150', '5000', 402],
  ['--max-requests', '1', '2', 402],
  ['--rate', '1/min', '2/min', 429],
])('a refusal by %s names update, after which the next call goes through', async (flag, low, high, status) => {
  const { chat, update, records, stop, cli, log } = await setUp([flag, low]);
  expect((await chat()).status).toBe(200);
  const refused = await chat();
  expect([refused.status, refused.text]).toEqual([status, expect.stringContaining(`update --run-id r1/0 ${flag} `)]);
  expect((await update(flag, high)).stdout).toContain('Updated r1/0; limits: ');
  expect((await chat()).status).toBe(200);
  await stop();
  expect(Object.values(records('update')[0].limits)).toEqual([parseFloat(high)]);
  expect((await cli(['verify', log()])).exitCode).toBe(0);
  expect((await cli(['logs', '--run-id', 'r1'])).stdout).toMatch(/ update +limits: /);
});

test('a budget that is added counts what was spent before it, and the other limits stay', async () => {
  const { chat, update, cli } = await setUp(['--max-requests', '9']);
  await chat();
  expect(JSON.parse((await update('--max-cost', '0.15', '--json')).stdout).limits).toEqual({
    maxCost: 0.15,
    maxRequests: 9,
  });
  expect((await chat()).status).toBe(402);
  expect(JSON.parse((await cli(['report', '--run-id', 'r1', '--json'])).stdout).runs[0].limits.maxCost).toBe(0.15);
});

test('--model adds to the allowed models', async () => {
  const { chat, update } = await setUp(['--model', 'a']);
  expect((await chat('b')).text).toContain('update --run-id r1/0 --model');
  await update('--model', 'b');
  expect([(await chat('a')).status, (await chat('b')).status, (await chat('c')).status]).toEqual([200, 200, 403]);
});

test('--ttl counts from now', async () => {
  const { update, records } = await setUp([]);
  await update('--ttl', '1');
  await expect.poll(() => records('stop')).toMatchObject([{ reason: 'ttl' }]);
  expect((await update('--ttl', '1h')).stderr).toMatch(/has stopped|is stopping/);
});

test('--allow-host opens a host for reading, and needs a run with egress', async () => {
  const { update, cli, origin, records } = await setUp(['--allow-host', 'other.test'], makeWorldWithPublicHost);
  origin.handle = (_req, res) => res.end('read');
  const curl = async (...more) =>
    (await cli(['exec', '--run-id', 'r1', '--', 'curl', '-sf', ...more, 'https://api.test'])).stdout;
  expect(await curl()).toBe('');
  await update('--allow-host', 'api.test');
  expect([await curl(), await curl('-d', 'x'), records('update')[0].allowHosts]).toEqual([
    'read',
    '',
    ['api.test:443'],
  ]);

  const plain = await setUp([]);
  const { exitCode, stderr } = await plain.update('--allow-host', 'api.test', '--max-cost', '1');
  expect([exitCode, stderr, plain.records('update')]).toEqual([1, expect.stringContaining('has no egress'), []]);
});

test("the config file's limits are not applied again", async () => {
  const { update, dir } = await setUp([]);
  const config = ['--config', write(join(dir, 'config.yaml'), 'max-cost: 1\n')];
  expect(await update(...config)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('needs a limit') });
  expect((await update(...config, '--rate', '5')).stdout).toBe('Updated r1/0; limits: 5 a minute');
});

test('no sandbox can update its run, even with the product, the state folder and /tmp mounted', async () => {
  const { cli, bin, state, records } = await setUp(['--max-cost', '1']);
  const { runtimeDir } = JSON.parse(read(join(state, 'runs/r1/0/state.json')));
  const script = `"$@" update --run-id r1 --state-dir ${state} --max-cost 9 2>&1; test -e ${runtimeDir}/control.sock || echo hidden`;
  const mounts = [join(bin[1], '../..'), state, '/tmp'].flatMap((path) => ['--mount', path]);
  const { stdout } = await cli(['exec', '--run-id', 'r1', ...mounts, '--', 'sh', '-c', script, 'sh', ...bin]);
  expect([stdout, records('update')]).toEqual([expect.stringMatching(/There is no run r1.*\nhidden/), []]);
});

test('a change that cannot be recorded is not made, and a proxy of an earlier release is not asked', async () => {
  const { update, log, state } = await setUp([]);
  write(log(), 'edited\n');
  expect((await update('--rate', '5')).stderr).toContain('Nothing was changed. The audit log cannot be written');
  const path = join(state, 'runs/r1/0/state.json');
  write(path, JSON.stringify({ ...JSON.parse(read(path)), acceptsUpdates: undefined }));
  expect((await update('--rate', '5')).stderr).toContain('an earlier release');
});

test('the library has it too, and never guesses the run', async () => {
  const { env } = await setUp([]);
  const manager = new LlmProxyManager({ env });
  expect(await manager.update({ runId: 'r1', maxTokens: 7 })).toEqual({
    runId: 'r1',
    attempt: 0,
    limits: { maxTokens: 7 },
    allowHosts: [],
  });
  await expect(manager.update({ maxTokens: 7 })).rejects.toThrow('No run was named');
});

test('a budget that is added waits for the calls that left without one', async () => {
  const { chat, update, provider } = await setUp([]);
  let release;
  provider.script = () => new Promise((resolve) => (release = resolve));
  const first = chat();
  await expect.poll(() => release).toBeDefined();
  await update('--max-cost', '0.15');
  const second = chat();
  await update('--rate', '99');
  release({});
  expect([(await first).status, (await second).status, provider.calls.length]).toEqual([200, 402, 1]);
});

test('--max-cost is not added to a run whose cost is unknown', async () => {
  const { start, cli } = await makeWorld();
  await call((await start()).socketPath, '/v1/chat/completions', { model: 'a', messages: [] });
  expect((await cli(['update', '--max-cost', '1'])).stderr).toContain(
    'Nothing was changed. The cost of a call so far is not known',
  );
});
