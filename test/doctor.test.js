import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { write } from './support/scratch.js';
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

describe('doctor -- COMMAND', () => {
  const cures = async (result) =>
    JSON.parse((await result).stdout).checks.flatMap(({ check, message }) => (check === 'missing' ? message : []));

  test('a command that passes needs no key and no upstream, and leaves no run', async () => {
    const { cli, provider } = await makeWorld({ env: { LITELLM_MASTER_KEY: '' } });
    expect(await cli(['doctor', '--', 'true'])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('passes'),
    });
    expect([provider.connections, (await cli(['list'])).stdout]).toEqual([0, 'No runs.']);
  });

  test.each([
    ['cat HOME/fixtures/a.json', '--mount "HOME/fixtures/a.json"'],
    ['cat ~/fixtures/a.json', '--mount "~/fixtures/a.json:~/fixtures/a.json"'],
    [': "${TEST_DATABASE:?}"', '--env TEST_DATABASE'],
    ['curl -sS https://packages.invalid', '--allow-host', 'is not tried'],
    ['head -c 2000000 /dev/zero > /tmp/f', '--tmp-size', 'is not tried'],
    ['no-such-tool', "not on the host's PATH either", 'is not tried'],
  ])('when `%s` fails, it names %s', async (script, cure, untried) => {
    const { cli, home, work } = await makeWorld({ lifelike: true, env: { TEST_DATABASE: 'x' } });
    write(join(home, 'fixtures/a.json'), '{}');
    write(join(work, 'test.sh'), script.replace('HOME', home));
    const doctor = (...flags) => cli(['doctor', '--json', '--tmp-size=1m', ...flags, '--', 'sh', 'test.sh']);
    expect(await cures(doctor())).toEqual([expect.stringContaining(cure.replace('HOME', home))]);
    if (!untried) expect((await doctor(...cure.replace('HOME', home).replaceAll('"', '').split(' '))).exitCode).toBe(0);
  });

  test('when a write to a read-only folder fails, it names the mount that allows the write', async () => {
    const { cli, home, work } = await makeWorld({ lifelike: true });
    const folder = join(home, 'fixtures');
    write(join(folder, 'a.json'), '{}');
    write(join(work, 'test.sh'), `touch ${folder}/new`);
    const doctor = (mount) => cli(['doctor', '--json', '--mount', mount, '--', 'sh', 'test.sh']);
    expect(await cures(doctor(folder))).toEqual([expect.stringContaining(`--mount "${folder}:rw"`)]);
    expect((await doctor(`${folder}:rw`)).exitCode).toBe(0);
  });

  test("the command's own name chooses nothing, and no credential is ever suggested", async () => {
    const { cli, home, env } = await makeWorld({ lifelike: true });
    write(join(home, 'bin/tool'), '#!/bin/sh\n', 0o755);
    write(join(home, '.ssh/id'), 'private');
    const doctor = (...args) => cures(cli(['doctor', '--json', ...args], { env: { PATH: `${home}/bin:${env.PATH}` } }));
    expect(await doctor('--no-host-tools', '--', 'tool')).toEqual([
      expect.stringContaining('Leave out --no-host-tools'),
    ]);
    expect(await doctor('--', 'cat', join(home, '.ssh/id'), '/etc/shadow')).toEqual([]);
  });
});
