import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LlmProxyManager } from '../dist/index.js';
import { runsOnce } from './support/agent-scripts.js';
import { KEY, read, SAVED_AS, write } from './support/scratch.js';
import { complaintOf } from './support/validate.js';
import { CURL_CHAT, makeWorld, ROOT, USER } from './support/world.js';

const BARE = { LITELLM_MASTER_KEY: '', LITELLM_HOST: '', LLM_PROXY_STATE_DIR: '' };

/** A world in which all that a run needs is in one file. */
async function withConfig(save = (text) => text) {
  const world = await makeWorld({ env: BARE });
  write(join(world.home, 'llm.key'), KEY);
  write(join(world.dir, 'team/data/name'), 'from the mount');
  const config = `run-id: filed
attempt: 2
state-dir: ../state
key-file: ~/llm.key
upstream: ${world.provider.url}
max-cost: 50
price: ["*=3,15"]
model: [claude-*, gpt-*]
workdir: ../work
mount: [data:/data]
env:
  GREETING: hello there
timeout: 2m
`;
  return { ...world, config: write(join(world.dir, 'team/llm.yaml'), save(config)) };
}

test('real Claude Code completes a task with all its settings in a config file', async () => {
  const { cli, config, provider, dir, work } = await withConfig();
  provider.script = runsOnce('echo "$GREETING $(cat /data/name)" > result.txt');
  const result = await cli(['run', '--config', config, '--', 'claude', '-p', 'write the file'], { cwd: dir });
  expect(result.stdout, result.stderr).toBe('The task is done.');
  expect(read(join(work, 'result.txt'))).toBe('hello there from the mount\n');
  expect(provider.calls[0].headers).toMatchObject({
    authorization: `Bearer ${KEY}`,
    'x-litellm-end-user-id': 'filed/2',
  });
  expect((await cli(['report'], { env: { LLM_PROXY_CONFIG: config } })).stdout).toMatch(/filed\/2.*budget of \$50/s);
});

test.each(Object.keys(SAVED_AS))('a file with %s gives the same run', async (form) => {
  const { cli, config } = await withConfig(SAVED_AS[form]);
  const { stdout, stderr } = await cli([
    'run',
    `--config=${config}`,
    '--',
    'sh',
    '-c',
    `echo "$GREETING"; cat /data/name; ${CURL_CHAT}`,
  ]);
  expect(stdout, stderr).toMatch(/^hello there\nfrom the mount.*Hello from/);
  expect(stderr).toMatch(/Run filed\/2: 1 request.*cost \$0.00072/);
});

test('every command that looks at runs reads the file', async () => {
  const { cli, config } = await withConfig();
  const said = async (command, ...args) => (await cli([command, '--config', config, ...args])).stdout;
  expect(await said('start')).toContain('"runId": "filed"');
  expect(await said('exec', '--', 'cat', '/data/name')).toBe('from the mount');
  expect(await said('list')).toMatch(/filed\/2 +running/);
  expect(await said('doctor')).toMatch(/ok +config .*ok +sandbox .*ok +key/s);
  expect(await said('stop')).toContain('Run filed/2');
  expect(await said('logs')).toMatch(/start.*\n(.*command.*\n)*.*stop/);
});

test('the library takes it in the constructor or in one call', async () => {
  const { config, env } = await withConfig();
  const command = { command: ['cat', '/data/name'], stdio: 'capture' };
  expect((await new LlmProxyManager({ env, config }).run(command)).stdout).toBe('from the mount');
  const manager = new LlmProxyManager({ env });
  const run = await manager.start({ config, runId: 'mine' });
  expect((await manager.exec({ ...run, ...command, config })).stdout).toBe('from the mount');
  expect(await manager.stop(run)).toMatchObject({ runId: 'mine', attempt: 2, sealed: true });
});

test('the default file is read unless another is named, and none in the working folder is', async () => {
  const { sh, dir, home, work } = await makeWorld();
  write(join(home, '.config/llm-proxy-manager/config.yaml'), 'env: [FROM=home]');
  write(join(dir, 'xdg/llm-proxy-manager/config.yaml'), 'env: [FROM=xdg]');
  write(join(home, 'named.json'), '{"env": ["FROM=named"]}');
  for (const name of ['config.yaml', 'llm-proxy-manager/config.yaml']) write(join(work, name), 'env: [FROM=work]');
  const from = async (flags, env) => (await sh('echo "$FROM"', flags, { env })).stdout;
  expect([
    await from(),
    await from([], { XDG_CONFIG_HOME: join(dir, 'xdg') }),
    await from([], { XDG_CONFIG_HOME: '.' }),
    await from(['--config=~/named.json']),
    await from(['--config=/dev/null']),
    await from(['--env', 'FROM=flag']),
  ]).toEqual(['home', 'xdg', 'home', 'named', '', 'flag']);
});

test('a run whose default file would lie in the working folder is refused', async () => {
  const { sh, home, work } = await makeWorld();
  write(join(work, 'llm-proxy-manager/config.yaml'), 'env: [FROM=work]');
  for (const [flags, options] of [
    [[], { env: { XDG_CONFIG_HOME: work } }],
    [[], { env: { HOME: work, XDG_CONFIG_HOME: work } }],
    [['--workdir', work], { env: { XDG_CONFIG_HOME: work }, cwd: home }],
  ]) {
    expect(await sh('true', flags, options)).toMatchObject({
      exitCode: 125,
      stderr: expect.stringMatching(/working folder|your home/),
    });
  }
});

describe.each([undefined, USER])('the agent cannot widen its next sandbox, as uid %s', (uid) => {
  const meddle = (path) => `echo 'mount: [/etc]' >> ${path}; rm -f ${path}; mv ci old; cat ${path}`;

  test.each(['bwrap', 'firejail'])('in %s a file under a writable mount is read-only', async (sandbox) => {
    const { sh, work, own } = await makeWorld({ uid, accounts: true });
    const config = write(join(work, 'ci/llm.yaml'), `sandbox: ${sandbox}`);
    own();
    expect((await sh(meddle('ci/llm.yaml'), ['--config', 'ci/llm.yaml'])).stdout).toBe(`sandbox: ${sandbox}`);
    expect([read(config), readdirSync(work)]).toEqual([`sandbox: ${sandbox}`, ['ci']]);
  });

  test('so is the file of `start`, for an `exec` that does not name it', async () => {
    const { cli, start, work, own } = await makeWorld({ uid });
    write(join(work, 'ci/llm.yaml'), 'ttl: 1h');
    own();
    await start(['--config', 'ci/llm.yaml']);
    expect((await cli(['exec', '--run-id', 'r1', '--', 'sh', '-c', meddle('ci/llm.yaml')])).stdout).toBe('ttl: 1h');
  });

  test('the default file cannot be made', async () => {
    const { sh, home, own } = await makeWorld({ uid });
    mkdirSync(join(home, '.config'));
    own();
    const plant = `cd ${home}/.config; touch other; mv llm-proxy-manager old; mkdir -p llm-proxy-manager; touch llm-proxy-manager/config.yaml`;
    await sh(plant, ['--mount=~/.config:rw']);
    expect(['other', 'llm-proxy-manager/config.yaml'].map((name) => existsSync(join(home, '.config', name)))).toEqual([
      true,
      false,
    ]);
  });
});

test('a file that is reached through a link in the working folder is refused', async () => {
  const { sh, dir, work } = await makeWorld();
  write(join(dir, 'team/llm.yaml'), 'ttl: 1h');
  symlinkSync('../team', join(work, 'team'));
  expect(await sh('true', ['--config', 'team/llm.yaml'])).toMatchObject({
    exitCode: 125,
    stderr: expect.stringContaining('through the link'),
  });
});

test("the ways to give the key are one setting, and the file's key file is hidden even when it loses", async () => {
  const { sh, work, provider } = await makeWorld();
  write(join(work, 'team.key'), 'sk-of-the-file');
  write(join(work, 'llm.yaml'), 'key-file: team.key');
  const run = (flags, env) =>
    sh(`${CURL_CHAT} -o /dev/null; cat team.key`, ['--config', 'llm.yaml', ...flags], { env });
  const results = [
    await run(['--key-env', 'MINE'], { MINE: 'sk-of-the-flag' }),
    await run([]),
    await run([], { LITELLM_MASTER_KEY: '' }),
  ];
  expect(provider.calls.map(({ headers }) => headers.authorization.slice(7))).toEqual([
    'sk-of-the-flag',
    KEY,
    'sk-of-the-file',
  ]);
  expect(results.map(({ stdout, stderr }) => [stdout, stderr.includes('beats the key')])).toEqual([
    ['', false],
    ['', true],
    ['', false],
  ]);

  await run(['--upstream-kind', 'anthropic']);
  expect(provider.calls.at(-1).headers['x-api-key']).toBe('sk-of-the-file');
});

test('a flag that leaves containers sets aside the image of the file', async () => {
  const { sh, dir } = await makeWorld();
  const config = write(join(dir, 'llm.yaml'), 'sandbox: docker\nimage: mine\nmemory: 8g');
  expect((await sh('echo ran', ['--config', config, '--sandbox', 'bwrap'])).stdout).toBe('ran');
});

test.each([
  [undefined, /Cannot read the config file.*no such file/],
  ['ttl: 1h\nmax_cost: 5', /llm.yaml, line 2: Unknown key "max_cost". The nearest is "max-cost"/],
  [`ttl: 1h\n# was ${KEY}`, /llm.yaml, line 2: A config file cannot hold the key/],
  [`# ${'x'.repeat(2 ** 20)}`, /over 1048576 bytes/],
])('a wrong file is one line, and leaves nothing behind (%#)', async (text, words) => {
  const { sh, dir, home } = await makeWorld();
  if (text) write(join(home, 'llm.yaml'), text);
  const { exitCode, stderr } = await sh('true', ['--config', join(home, 'llm.yaml')]);
  expect([exitCode, stderr.split('\n'), readdirSync(dir)]).toEqual([
    125,
    [expect.stringMatching(words)],
    ['home', 'work'],
  ]);
  expect(stderr).not.toContain(KEY);
});

test("the schema takes a full file and the docs' example, and finds a wrong key or value", async () => {
  const { config, dir, cli } = await withConfig();
  const check = (file) => complaintOf('check-jsonschema', '--schemafile', join(ROOT, 'dist/config.schema.json'), file);
  const example = write(
    join(dir, 'docs.yaml'),
    /```yaml\n(.*?)```/s.exec(read(join(ROOT, 'docs/reference/config.md')))[1],
  );
  expect([await check(config), await check(example)]).toEqual([undefined, undefined]);
  expect((await cli(['list', '--config', example])).exitCode).toBe(0);
  for (const wrong of ['max_cost: 5', 'sandbox: none', 'attempt: -1', 'allow-remote-media: 3'])
    expect(await check(write(join(dir, 'wrong.yaml'), wrong))).toContain(wrong.split(':')[0]);
});
