import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startProvider } from './support/provider.js';
import { makeWorldWithPublicHost } from './support/public-host.js';
import { writeAll } from './support/registry.js';
import { KEY, write } from './support/scratch.js';
import { makeWorld, USER } from './support/world.js';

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

  /** The flags that a piece of advice names, as words. */
  const flagsIn = (advice) =>
    [...advice.join(' ').matchAll(/(?<!out )(--[a-z-]+) ("[^"]+"|[\w:=.-]*\w)/g)].flatMap(([, flag, value]) => [
      flag,
      value.replaceAll('"', ''),
    ]);

  /** Asks doctor about a script, and shows that with its advice `run` passes. Returns the advice. */
  async function expectCured({ cli, work, own }, script, given = [], options = {}) {
    write(join(work, 'test.sh'), script);
    own();
    const advice = await cures(cli(['doctor', '--json', ...given, '--', 'sh', '-e', 'test.sh'], options));
    const cured = await cli(['run', ...given, ...flagsIn(advice), '--', 'sh', '-e', 'test.sh'], options);
    expect([advice.length > 0, cured.exitCode], `${advice} ${cured.stderr}`).toEqual([true, 0]);
    return advice;
  }

  const MANY_VARIABLES = Object.fromEntries(Array.from({ length: 40 }, (_value, n) => [`OTHER_${n}`, 'x']));
  const PYTHON_PACKAGE = { 'lib/pyproject.toml': '', 'lib/src/heron.py': '' };
  const NODE_PACKAGE = { 'lib/package.json': '{"name":"lib"}', 'lib/index.js': '' };
  const GO_PACKAGE = { 'lib/go.mod': 'module lib\ngo 1.19\n', 'lib/lib.go': 'package lib\n' };
  const GO_MAIN = `echo 'package app; import _ "lib"' > app.go; printf 'module app\\ngo 1.19\\n' > go.mod`;

  test.each([
    ['a file', 'cat HOME/fixtures/a.json', ['--mount', 'HOME/fixtures/a.json']],
    ['a file in the home', 'cat ~/fixtures/a.json', ['--mount', '~/fixtures/a.json:~/fixtures/a.json']],
    ['a variable that it names', ': "${TEST_DATABASE:?}"', ['--env', 'TEST_DATABASE']],
    ['a variable that it does not name', '[ "$PGHOST" ]', ['--env', 'PGHOST']],
    ['space', 'head -c 2000000 /dev/zero > /tmp/f', ['--tmp-size', '4g']],
    [
      'PYTHONPATH',
      'python3 -c "import heron"',
      ['--mount', 'HOME/lib/src', '--env', 'PYTHONPATH'],
      PYTHON_PACKAGE,
      '',
      { PYTHONPATH: 'HOME/lib/src' },
    ],
    [
      'an editable install',
      '.venv/bin/python -c "import heron"',
      ['--mount', 'HOME/lib'],
      PYTHON_PACKAGE,
      'python3 -m venv --without-pip .venv; echo ~/lib/src > $(echo .venv/lib/*/site-packages)/lib.pth',
    ],
    [
      'a sibling by file:',
      `node -e 'require("lib")'`,
      ['--mount', 'HOME/lib'],
      NODE_PACKAGE,
      'echo {} > package.json; npm i --offline --no-audit file:../lib',
    ],
    [
      'a sibling by npm link',
      `node -e 'require("lib")'`,
      ['--mount', 'HOME/lib'],
      NODE_PACKAGE,
      'echo {} > package.json; mkdir -p ~/.npm-global/lib; npm_config_prefix=~/.npm-global npm link --offline --no-audit ../lib',
    ],
    [
      'a sibling in go.work',
      'go list -deps .',
      ['--mount', 'HOME/lib'],
      GO_PACKAGE,
      `${GO_MAIN}; printf 'go 1.19\\nuse .\\nuse ../lib\\n' > go.work`,
    ],
    [
      'a sibling by replace',
      'go list -deps .',
      ['--mount', 'HOME/lib'],
      GO_PACKAGE,
      `${GO_MAIN}; printf 'require lib v0.0.0\\nreplace lib => ../lib\\n' >> go.mod`,
    ],
  ])('it finds %s, and nothing else', async (_name, script, flags, files = {}, prepare = '', variables = {}) => {
    const world = await makeWorld({
      uid: USER,
      lifelike: true,
      env: { TEST_DATABASE: 'x', PGHOST: 'localhost', ...MANY_VARIABLES },
    });
    const filled = (text) => text.replace('HOME', world.home);
    for (const [name, value] of Object.entries(variables)) world.env[name] = filled(value);
    if (script.startsWith('go ')) world.env.PATH += `:${execaSync('go', ['env', 'GOROOT']).stdout}/bin`;
    writeAll(world.home, { 'fixtures/a.json': '{}', ...files });
    world.own();
    expect((await world.onHost(prepare)).exitCode).toBe(0);
    const advice = await expectCured(world, filled(script), ['--tmp-size=1m']);
    expect([flagsIn(advice), advice.join().includes('not tried')]).toEqual([flags.map(filled), false]);
  });

  test('a try writes nothing, has no egress, and gets no key', async () => {
    const { cli, dir, work, state } = await makeWorld({
      env: { SPARE: `a ${KEY}`, MARK: 'x', OPENAI_API_KEY: 'another-key', COPY: 'another-key' },
    });
    write(join(dir, 'other/file'), '');
    const script = `[ "$MARK" ] || exit 1; touch tried ${dir}/other/tried; [ -z "$HTTPS_PROXY$SPARE$COPY" ]`;
    const advice = await cures(
      cli(['doctor', '--json', '--allow-host', 'a.test', '--mount', `${dir}/other:rw`, '--', 'sh', '-c', script]),
    );
    expect(flagsIn(advice)).toEqual(['--env', 'MARK']);
    expect([readdirSync(work), readdirSync(join(dir, 'other')), readdirSync(join(state, 'workspaces'))]).toEqual([
      [],
      ['file'],
      [],
    ]);
  });

  test("a provider's key is masked as under run, and no file that holds it is tried or advised", async () => {
    const { cli, work, dir } = await makeWorld({
      lifelike: true,
      env: { LITELLM_MASTER_KEY: '', ANTHROPIC_API_KEY: KEY },
    });
    write(join(work, '.env'), `A=${KEY}`);
    const settings = write(join(dir, 'gateway/config.yaml'), KEY);
    const { stdout } = await cli(['doctor', '--upstream-kind', 'anthropic', '--', 'cat', '.env', settings]);
    expect([stdout.includes('A=masked'), stdout.includes(KEY), stdout.includes('--mount')]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('a host, which it cannot try, is named from the output or from the log', async () => {
    const world = await makeWorldWithPublicHost();
    world.origin.handle = (_req, res) => res.end();
    for (const given of [[], ['--allow-host', 'other.test']])
      expect(await expectCured(world, 'curl -sS https://api.test', given)).toEqual([
        expect.stringMatching(/--allow-host api.test. This was not tried/),
      ]);
  });

  test('a service, which it cannot try, is named by its port', async () => {
    const world = await makeWorld();
    const service = await startProvider();
    onTestFinished(service.close);
    expect(flagsIn(await expectCured(world, `curl -sS ${service.url}`))).toEqual(['--forward', String(service.port)]);
  });

  test("a service's address in a variable needs its port too", async () => {
    const service = await startProvider();
    onTestFinished(service.close);
    const world = await makeWorld({ env: { SHOP_URL: service.url } });
    const advice = await expectCured(world, 'curl -sS "${SHOP_URL:?}"');
    expect(flagsIn(advice)).toEqual(['--env', 'SHOP_URL', '--forward', String(service.port)]);
  });

  test("in a monorepo, it finds a sibling's build output", async () => {
    const world = await makeWorld();
    writeAll(world.work, {
      '.gitignore': 'dist',
      'core/package.json': '{}',
      'core/dist/index.js': '',
      'app/package.json': '{"dependencies":{"core":"file:../core"}}',
    });
    await world.onHost('git init -q; git add .');
    const work = join(world.work, 'app');
    const advice = await expectCured({ ...world, work }, 'cat ../core/dist/index.js', ['--workdir', work]);
    expect(flagsIn(advice)).toEqual(['--mount', join(world.work, 'core/dist')]);
  });

  test('a command that passes by chance gets no cure', async () => {
    const { cli } = await makeWorld({ env: { UNRELATED: 'x' } });
    const service = await startProvider();
    onTestFinished(service.close);
    let tries = 0;
    service.handle = (_call, res) => res.writeHead(++tries === 2 ? 200 : 500).end();
    const script = `echo UNRELATED; curl -sf ${service.url}`;
    expect(
      await findings(cli(['doctor', '--json', '--forward', `${service.port}`, '--', 'sh', '-c', script])),
    ).toMatchObject({
      cure: expect.stringContaining('flaky'),
    });
  });

  test.each([
    ['python3 -c "import absent"', []],
    ['echo ECONNREFUSED 127.0.0.1:8080 localhost:99999; echo EROFS /usr/bin/new; false', []],
    ['no-such-tool', [expect.stringContaining("not on the host's PATH either")]],
    ['docker ps', [expect.stringContaining('Mounting that gives the agent root on the host')]],
  ])('no flag cures `%s`, and none is advised', async (script, expected) => {
    const { cli } = await makeWorld();
    expect(await cures(cli(['doctor', '--json', '--', 'sh', '-c', script]))).toEqual(expected);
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
