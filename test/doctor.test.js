import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeWorld } from './support/world.js';

const findings = async (result) =>
  Object.fromEntries(
    JSON.parse((await result).stdout).checks.map(({ check, status, message }) => [check, `${status}: ${message}`]),
  );

test('a LiteLLM too old to honour the header is a warning', async () => {
  const { cli, provider } = await makeWorld();
  provider.handle = (call, res) =>
    call.path === '/health/readiness' ? res.end('{"litellm_version":"1.80.15"}') : provider.answer(call, res);
  const result = await cli(['doctor', '--json']);
  expect([result.exitCode, (await findings(result)).version]).toEqual([
    0,
    expect.stringMatching(/^warn: .*too old.*Upgrade to 1.81/),
  ]);
});

test('each fault comes with its cure, and one does not hide the next', async () => {
  const { cli, provider, home } = await makeWorld();
  await provider.close();
  expect(await findings(cli(['doctor', '--json'], { env: { PATH: home, LITELLM_MASTER_KEY: '' } }))).toMatchObject({
    socat: expect.stringMatching(/^fail: .*apt-get install socat/),
    upstream: expect.stringMatching(/^fail: .*connection refused.*LITELLM_HOST/),
    key: expect.stringMatching(/^fail: .*LITELLM_MASTER_KEY/),
  });
  symlinkSync('/usr/bin/socat', join(home, 'socat'));
  const result = await cli(['doctor', '--json', '--upstream', 'demo'], { env: { PATH: home } });
  expect([result.exitCode, (await findings(result)).sandbox]).toEqual([
    1,
    expect.stringMatching(/^fail: .*apt-get install bubblewrap/),
  ]);
});
