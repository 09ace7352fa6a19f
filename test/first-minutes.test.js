// The mistakes that a new user makes first.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from './support/machine.js';
import { KEY, write } from './support/scratch.js';
import { CURL_CHAT, makeWorld, shellLine } from './support/world.js';

test.each([
  [[], { ANTHROPIC_API_KEY: KEY }, 'add --upstream-kind anthropic'],
  [['--upstream', 'Demo'], {}, '--upstream demo in lower case'],
])('with no key for LiteLLM, %j and %j, the cure is named', async (flags, env, cure) => {
  const { sh } = await makeWorld({ env: { LITELLM_MASTER_KEY: '', ...env } });
  expect(await sh('true', flags)).toMatchObject({ exitCode: 125, stderr: expect.stringContaining(cure) });
});

test('a LiteLLM that is not running is named before the command starts', async () => {
  const { sh } = await makeWorld();
  const { stderr } = await sh('echo started >&2', ['--upstream', `127.0.0.1:${await freePort()}`]);
  expect(stderr).toMatch(/LiteLLM cannot be reached.*Start it.*\nstarted/s);
  expect((await sh('true')).stderr).not.toContain('cannot be reached');
});

test('when LiteLLM has only an alias, the refusal and doctor name --model and the choices', async () => {
  const { sh, cli, provider } = await makeWorld();
  const model_info = { input_cost_per_token: 1e-6, output_cost_per_token: 1e-6 };
  provider.models = [{ model_name: 'team', litellm_params: { model: 'openai/gpt-5' }, model_info }];
  const { stdout, stderr } = await sh(CURL_CHAT, ['--max-cost', '1']);
  expect([stdout, stderr]).toEqual([
    expect.stringContaining('--model and one of: team.'),
    expect.stringContaining('--model'),
  ]);
  provider.handle = (_call, res) => res.end('{"data":[{"id":"team"}]}');
  expect((await cli(['doctor'])).stdout).toMatch(/warn +models .*--model with one of: team\./);
  expect((await cli(['doctor', '--model', 'taem'])).stdout).toMatch(/warn +models .*"taem"/);
  expect((await cli(['doctor', '--model', 'team'])).stdout).not.toMatch(/ models /);
});

test('a run is taken as list prints it', async () => {
  const { sh, cli } = await makeWorld();
  await sh(CURL_CHAT, ['--attempt', '2']);
  for (const command of ['logs', 'report', 'stop']) expect((await cli([command, '--run-id', 'r1/2'])).exitCode).toBe(0);
  expect((await cli(['logs', '--run-id', 'r1/2', '--attempt', '1'])).stderr).toContain('different attempts');
});

test("a command with no run takes this folder's newest, and says which", async () => {
  const { sh, cli, start, home } = await makeWorld();
  await start(['--run-id', 'running']);
  await sh(CURL_CHAT, ['--transcript']);
  await sh('true', ['--run-id', 'elsewhere', '--workdir', write(join(home, 'other/file'), '').replace('/file', '')]);
  expect(await cli(['transcript'])).toMatchObject({
    stdout: expect.stringContaining('hello'),
    stderr: expect.stringContaining('Using r1/0, the newest'),
  });
  expect((await cli(['discard'])).stderr).toContain('No run was named');
  expect((await cli(['stop'])).stderr).toContain('Using running/0, the newest running run');
  expect(await cli(['undo'], { cwd: home })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('has none. Pass --run-id'),
  });
});

test("an agent's name in a command's place gets a hint, and run's help is grouped", async () => {
  const { cli } = await makeWorld();
  expect((await cli(['claude'])).stderr).toContain('llm-proxy-manager run -- claude');
  expect((await cli(['run', '--help'])).stdout).toMatch(
    /Limit what it spends:\n +--max-cost.*Resume.*--session.*Examples:/s,
  );
});

test('a command that is not there gets no advice about calls', async () => {
  const { cli } = await makeWorld();
  expect((await cli(['run', '--', 'no-such-agent'])).stderr).toMatch(/^(?!.*No call).*no such command/s);
});

test('a lowered output limit that no reply met is not mentioned', async () => {
  const { sh, records } = await makeWorld();
  const { stderr } = await sh(CURL_CHAT, ['--max-tokens', '5000']);
  expect([records('request')[0].outputLimit.to < 5000, /lowered/.test(stderr)]).toEqual([true, false]);
});

test("a JSON config's numbers are taken as programs write them, and a null variable is refused", async () => {
  const { cli, dir, records } = await makeWorld();
  const run = (text) => cli(['run', '--config', write(join(dir, 'config.json'), text), '--', 'true']);
  await run('{"max-cost": 2.5E+00, "max-tokens": 200000.0, "run-id": 1.10}');
  expect(records('start', '1.10')[0].limits).toEqual({ maxCost: 2.5, maxTokens: 200_000 });
  expect((await run('{"max-tokens": 1.5}')).stderr).toContain('whole number');
  expect(await run('{"env": {"A": null}}')).toMatchObject({
    exitCode: 125,
    stderr: expect.stringContaining('is null'),
  });
  expect((await run('{"env": {"A": "null"}}')).exitCode).toBe(0);
});

test("the shell's editor arrives, and its other descriptors are refused aloud", async () => {
  const { spawn, bin, sh, dir } = await makeWorld();
  expect((await sh('echo $EDITOR $VISUAL', [], { env: { EDITOR: 'vi', VISUAL: 'nano' } })).stdout).toBe('vi nano');
  const bash = (rest) => spawn(['bash', '-c', `${shellLine(bin)} run ${rest}`]);
  expect(await bash('-- cat <(echo hi)')).toMatchObject({
    exitCode: 125,
    stderr: expect.stringContaining('cannot be passed'),
  });
  const file = write(join(dir, 'key'), KEY);
  expect((await bash(`-- true 3<${file}`)).stderr).toContain('descriptor 3 is not passed');
  expect((await bash(`--key-file /dev/fd/3 -- true 3<${file}`)).stderr).not.toContain('descriptor');
});
