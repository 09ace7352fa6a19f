import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { patched } from '../scripts/patch-http-proxy.mjs';
import { KEY, read, scratch, write } from './support/scratch.js';
import { complaintOf } from './support/validate.js';
import { copyProduct, CURL_CHAT, makeWorld, printed, ROOT } from './support/world.js';

/** A world with its own copy of the product, to be damaged. */
async function withOwnCopy() {
  const world = await makeWorld();
  const { root, node } = copyProduct(join(scratch(), 'product'));
  const dist = join(root, 'dist');
  const edit = (name, change) => write(join(dist, name), change(read(join(dist, name))));
  return { ...world, dist, edit, cli: (args) => world.spawn([node, join(dist, 'llm-proxy-manager.cjs'), ...args]) };
}

test('an edit of the shipped source runs, also one that keeps its length', async () => {
  const { cli, edit } = await withOwnCopy();
  edit('llm-proxy-manager.commands.source.cjs', (code) => code.replace('Lets an agent', 'LETS an agent'));
  expect((await cli(['--help'])).stdout).toContain('LETS an agent');
});

test.each([
  ['overwritten', (bytes) => bytes.fill(0x41, 1000, 200_000)],
  ['cut', (bytes) => bytes.subarray(0, 5000)],
  ['empty', () => ''],
])('with bytecode that is %s, the source runs', async (_name, damage) => {
  const { cli, dist } = await withOwnCopy();
  const caches = readdirSync(dist).filter((name) => name.endsWith('.bytecode'));
  for (const path of caches.map((name) => join(dist, name))) writeFileSync(path, damage(readFileSync(path)));
  expect([caches.length, (await cli(['run', '--', 'echo', 'ran'])).stdout]).toEqual([2, 'ran']);
});

test('no program holds a module twice', () => {
  const byProgram = new Map();
  for (const name of readdirSync(join(ROOT, 'dist')).filter((one) => /\.c?js$/.test(one))) {
    const program = name.endsWith('.js') ? 'library' : name.split('.')[0];
    const modules = new Set(read(join(ROOT, 'dist', name)).match(/(?<=\/\/ )packages\/.*/g));
    byProgram.set(program, [...(byProgram.get(program) ?? []), ...modules]);
  }
  expect(byProgram.get('proxy')).toContain('packages/base/src/user-error.ts');
  for (const modules of byProgram.values())
    expect(modules.filter((one, at) => modules.indexOf(one) !== at)).toEqual([]);
});

test('an error from a part that is loaded on demand keeps its own cure', async () => {
  const { sh, cli } = await makeWorld();
  await sh('touch new', ['--workspace', 'copy']);
  const { stderr } = await cli(['apply', '--run-id', 'r1', '--branch', 'a..b']);
  expect(stderr).toMatch(/^llm-proxy-manager: (?!Cannot apply)/);
});

test('a patch that no longer applies is an error', () => {
  expect(patched('common.js', "extend = require('util')._extend,")).toBe('extend = Object.assign,');
  expect(() => patched('common.js', 'extend = Object.assign,')).toThrow('no longer has');
});

test('on another system than Linux, run has its help, and else says what it needs', async () => {
  const { spawn, bin, dir } = await makeWorld();
  const pretend = write(join(dir, 'mac.cjs'), "Object.defineProperty(process, 'platform', { value: 'darwin' });");
  const withoutProc = ['unshare', '--mount', 'sh', '-c', 'mount -t tmpfs none /proc && exec "$@"', 'sh'];
  const run = (...args) => spawn([...withoutProc, bin[0], '--require', pretend, bin[1], 'run', ...args]);
  expect(await run('--help')).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('--max-cost') });
  expect(await run('--', 'true')).toMatchObject({ exitCode: 125, stderr: expect.stringMatching(/^.*needs Linux.*$/) });
});

test('an uncaught exception in the proxy is shown and fails the run, and --debug has its stack', async () => {
  const { cli, edit } = await withOwnCopy();
  const bug = `process.on('SIGUSR2', function planted() { throw new TypeError('no ${KEY} in "the prompt"'); });`;
  edit('proxy.cjs', (code) => bug + code);
  const run = cli(['run', '--debug', '--', 'sh', '-c', 'echo ready; sleep 1000']);
  await printed(run, 'ready');
  process.kill(JSON.parse((await cli(['list', '--json'])).stdout)[0].pid, 'SIGUSR2');
  const { exitCode, stderr } = await run;
  expect(exitCode).toBe(125);
  expect(stderr).toMatch(/proxy at \d+ ms: uncaught: TypeError\n.* at .*planted/);
  expect(stderr).toMatch(/The proxy failed: TypeError: no \*+ in \.\.\. at .*planted/);
  expect(stderr).not.toMatch(new RegExp(`${KEY}|the prompt`));
});

test('SIGINT reaches a process that did not exist a moment before', async () => {
  const { sh } = await makeWorld();
  // Each process starts the next and ends, so any list of them is out of date. cat ends when the last of them has.
  const chain = `perl -e '$| = 1; print "ready\\n"; while (1) { exit if fork; select undef, undef, undef, 0.0001 }'`;
  const run = sh(`trap : INT; ${chain} | (trap "" INT; cat); exit 7`);
  await printed(run, 'ready');
  process.kill(run.pid, 'SIGINT');
  expect((await run).exitCode).toBe(7);
});

test('--debug says what a bug report needs, and shows no secret and no prompt', async () => {
  const { cli, dir } = await makeWorld();
  const config = write(join(dir, 'config.yaml'), 'max-tokens: 5000\n');
  const flags = ['--config', config, '--env', 'TOKEN=private-1', '--upstream-header', 'x-gateway: private-2'];
  const run = ['run', ...flags, '--', 'sh', '-c', `${CURL_CHAT} # private-3`];
  const { stderr } = await cli(run, { env: { LLM_PROXY_DEBUG: '1' } });
  for (const said of [
    /debug \d+ ms: version \d.*, Node v\d/,
    /bwrap: bubblewrap \d/,
    /option max-tokens = 5000: from the config file/,
    /option upstream: from LITELLM_HOST/,
    /option env: from the flag/,
    /option sandbox = bwrap: from the default/,
    /layer \/llm-sock\/llm.sock: /,
    /variables: .*TOKEN/,
    /command: \S+bwrap --unshare-all/,
    /proxy at \d+ ms: stopping/,
  ])
    expect(stderr).toMatch(said);
  expect(stderr).not.toMatch(new RegExp(`${KEY}|private-|hello`, 'i'));
  expect((await cli(run, { env: { LLM_PROXY_DEBUG: '0' } })).stderr).not.toContain('debug');
});

test('--debug gives the stack of a failure, after its usual line', async () => {
  const { cli } = await makeWorld();
  expect((await cli(['stop', '--debug', '--run-id', 'nobody'])).stderr).toMatch(
    /There is no run.*\n.*failure: LlmProxyError no_such_run\n.* at /,
  );
});

test("the project's own workflow is one that GitHub takes", async () => {
  const workflow = join(ROOT, '.github/workflows/ci.yml');
  expect(await complaintOf('check-jsonschema', '--builtin-schema', 'github-workflows', workflow)).toBeUndefined();
});
