import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RUNTIME_ROOT } from '../packages/manager/src/state/runtime-dir.ts';
import { call } from './support/http.js';
import { KEY, SAVED_AS, write } from './support/scratch.js';
import { makeWorld, USER } from './support/world.js';

async function keySent({ start, provider }, flags, options) {
  await call((await start(flags, options)).socketPath, '/v1/models');
  return provider.calls[0].headers.authorization;
}

test.each(Object.keys(SAVED_AS))('a key file with %s works', async (form) => {
  const world = await makeWorld({ env: { LITELLM_MASTER_KEY: 'not-this-one' } });
  expect(await keySent(world, ['--key-file', write(join(world.dir, 'key'), SAVED_AS[form](`${KEY}\n`))])).toBe(
    `Bearer ${KEY}`,
  );
});

test.each([
  ['a variable with a BOM, spaces and CRLF', [], { env: { LITELLM_MASTER_KEY: `\uFEFF  ${KEY} \r\n` } }],
  ['a named variable in quotes', ['--key-env', 'MINE'], { env: { MINE: `"${KEY}"`, LITELLM_MASTER_KEY: '' } }],
  ['standard input', ['--key-file', '-'], { input: `${KEY}\r\n`, env: { LITELLM_MASTER_KEY: '' } }],
])('a key from %s works', async (_name, flags, options) => {
  expect(await keySent(await makeWorld(), flags, options)).toBe(`Bearer ${KEY}`);
});

function expectOneLine(result, exitCode, words) {
  expect(result).toMatchObject({ exitCode, stdout: '' });
  expect(result.stderr).toMatch(/^llm-proxy-manager: [^\p{Cc}]+$/u);
  expect(result.stderr).toMatch(words);
  expect(result.stderr).not.toContain(KEY);
}

async function expectStartAndRunRefused({ cli, dir, work }, flags, exitCode, words, env) {
  expectOneLine(await cli(['start', '--run-id', 'r1', ...flags], { env }), exitCode, words);
  expectOneLine(await cli(['run', ...flags, '--', 'touch', 'ran'], { env }), 125, words);
  expect([readdirSync(dir), readdirSync(work)]).toEqual([['home', 'work'], []]);
}

test.each([
  ['a missing key', [], 2, /No key.*LITELLM_MASTER_KEY/, { LITELLM_MASTER_KEY: ' ' }],
  ['a missing key file', ['--key-file', 'nowhere'], 1, /key file "nowhere": no such file/],
  ['a key in place of its file', ['--key-file', KEY], 2, /not the key itself/],
  ['a key in place of its variable', ['--key-env', KEY], 2, /name of a variable/],
  ['a key as a flag', [`--key=${KEY}`], 2, /unknown option '--key'/],
  ['a bad id', ['--run-id', '../x\n\u001b[2Jy'], 2, /A run id is 1 to 128/],
  ['a long id', ['--run-id', 'a'.repeat(129)], 2, /A run id is 1 to 128/],
  ['a bad attempt', ['--attempt', '1.5'], 2, /--attempt.*whole number/],
  ['a bad upstream', ['--upstream', 'ftp://x'], 2, /--upstream/],
  ['a log that is a folder', ['--audit-log', '.'], 1, /Cannot write the audit log.*--audit-log/],
  ['a log that is a device', ['--audit-log', '/dev/null'], 1, /not a regular file/],
  ['a socket that cannot be made', ['--audit-log', 'a/b.log', '--socket', '/dev/null/x'], 1, /Cannot listen.*--socket/],
  ['an identity field', ['--allow-field', 'user'], 2, /could change the key, the payer/],
])('%s is one line, and leaves nothing behind', async (_name, flags, exitCode, words, env) => {
  await expectStartAndRunRefused(await makeWorld(), flags, exitCode, words, env);
});

test('a socket path that is one byte too long is one line, and leaves nothing behind', async () => {
  const world = await makeWorld();
  const path = `${world.work}/`.padEnd(108, 'a');
  await expectStartAndRunRefused(world, ['--socket', path], 2, /107 bytes.*--socket/);
});

test('a log that the user may not write is one line, and leaves nothing behind', async () => {
  const { sh, dir } = await makeWorld({ uid: USER });
  mkdirSync(join(dir, 'roots'));
  expectOneLine(await sh('true', ['--audit-log', join(dir, 'roots/a.log')]), 125, /permission denied.*--audit-log/);
  expect(readdirSync(dir)).not.toContain('state');
});

test.each([
  ['socat', 'bwrap', /socat is not installed.*apt-get install socat/],
  ['bwrap', 'socat', /bwrap is not installed.*apt-get install bubblewrap/],
])('a missing %s is one line, and leaves nothing behind', async (_missing, present, words) => {
  const { sh, dir, home } = await makeWorld();
  symlinkSync(`/usr/bin/${present}`, join(home, present));
  expectOneLine(await sh('true', [], { env: { PATH: home } }), 125, words);
  expect(readdirSync(dir)).toEqual(['home', 'work']);
});

test.each([
  [['--env', 'LITELLM_MASTER_KEY'], /holds the key/],
  [['--env', 'UNSET'], /not set/],
  [['--mount', 'nowhere'], /does not exist/],
  [['--mount', '/:/host'], /narrower/],
  [['--workdir', 'nowhere'], /not a folder/],
  [['--sandbox', 'none'], /--sandbox must be/],
  [['--timeout', 'soon'], /--timeout must be/],
])('%j is one line, and leaves nothing behind', async (flags, words) => {
  const { sh, dir } = await makeWorld();
  expectOneLine(await sh('true', flags), 125, words);
  expect(readdirSync(dir)).toEqual(['home', 'work']);
});

test('the home is not given to the agent by accident', async () => {
  const { sh, home } = await makeWorld();
  expectOneLine(await sh('true', [], { cwd: home }), 125, /your home/);
  expect((await sh('true', ['--workdir', '.'], { cwd: home })).exitCode).toBe(0);
});

test('every command has help with an example', async () => {
  const { cli } = await makeWorld();
  const commands = [...(await cli(['--help'])).stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map((match) => match[1]);
  expect(commands).toEqual(expect.arrayContaining(['run', 'start', 'exec', 'stop', 'list', 'logs', 'verify', 'sweep']));
  for (const name of commands)
    expect((await cli([name, '--help'])).stdout).toMatch(new RegExp(`Examples?:\n  llm-proxy-manager ${name}`));
});

test.each([
  [['--key-ttl', '5m'], /--key-ttl says when/],
  [['--key-file', 'a', '--key-env', 'B'], /given twice/],
  [['--key-env', 'UNSET'], /--key-env names is not set/],
  [['--key-command', KEY], /takes a shell command/],
  [['--audit-log', ' '], /is empty/],
  [Array.from({ length: 33 }, (_tag, n) => `--tag=t${n}`), /at most 32 tags/],
  [['--otel'], /by OTLP alone/, { OTEL_TRACES_EXPORTER: 'zipkin' }],
  [['--otel'], /must be an http\(s\) URL/, { OTEL_EXPORTER_OTLP_ENDPOINT: 'ftp://x' }],
  [['--image', 'x'], /are for containers/],
  [['--sandbox', 'firejail', '--tmp-size', '1g'], /Firejail cannot size/],
])('run refuses %j in one line', async (flags, words, env) => {
  const { cli } = await makeWorld();
  expectOneLine(await cli(['run', ...flags, '--', 'true'], { env }), 125, words);
});

test.each([
  [['run'], 125, /No command was given/],
  [['report'], 1, /There are no logs/],
  [['report', '--csv', '--html'], 2, /Choose one of/],
  [['verify', '.'], 1, /no \.jsonl file/],
  [['verify', 'a', '--head', 'abc'], 2, /64 hex digits/],
  [['transcript', '.'], 2, /holds 0 logs/],
  [['reconcile', '--upstream', 'demo'], 2, /Only LiteLLM has spend rows/],
  [['render', 'schema', '--output', '/dev/null'], 1, /not a regular file/],
])('%j is refused in one line', async (words, exitCode, message) => {
  expectOneLine(await (await makeWorld()).cli(words), exitCode, message);
});

test('a damaged state file is named, and hides no other run', async () => {
  const { cli, sh, state } = await makeWorld();
  await sh('true');
  write(join(state, 'runs/bad/0/state.json'), '{"v":2,"secretFiles":[]}');
  expectOneLine(await cli(['stop', '--run-id', 'bad']), 1, /not in format 1.*Remove it/);
  expect((await cli(['list'])).stdout).toContain('r1/0');
});

test("a folder for the sockets that is not the user's alone is refused", async () => {
  const planted = `mount -t tmpfs -o mode=777 none ${RUNTIME_ROOT} && exec "$@"`;
  await (await makeWorld()).sh('true');
  const { sh } = await makeWorld({ enter: ['unshare', '--mount', 'sh', '-c', planted, 'sh'] });
  expectOneLine(await sh('true'), 125, /not a private folder of this user/);
});
