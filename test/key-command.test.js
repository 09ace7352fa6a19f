import { chmodSync, existsSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { BODIES, call, open } from './support/http.js';
import { read, write } from './support/scratch.js';
import { CURL_CHAT, familyOf, makeWorld } from './support/world.js';

const CHAT = '/v1/chat/completions';
const keyNumber = (n) => `sk-rotating-key-${n}`;
const MINT = 'echo >> ~/runs; sleep 0.1; echo "sk-rotating-key-$(wc -l < ~/runs)"';

/** The provider takes keys from number `gate.oldest` on. */
async function setUp(flags = ['--key-command', MINT]) {
  const world = await makeWorld();
  const { provider, home } = world;
  const gate = { oldest: 1, served: provider.answer, denial: [401, {}] };
  provider.handle = (call, res) =>
    Number(/\d+$/.exec(call.headers.authorization)) >= gate.oldest
      ? gate.served(call, res)
      : res.writeHead(gate.denial[0]).end(JSON.stringify(gate.denial[1]));
  const { socketPath, pid } = await world.start(flags);
  return {
    ...world,
    gate,
    socketPath,
    post: () => call(socketPath, CHAT, BODIES[CHAT]),
    isRenewing: () => familyOf(pid).length > 1,
    runs: () => read(join(home, 'runs')).length,
  };
}

describe('a change of key', () => {
  test('is survived by a stream in flight and fifty parallel calls, which share one renewal', async () => {
    const { gate, provider, socketPath, post, runs, stop, records, log, cli } = await setUp();
    const held = new Promise((resolve) => {
      gate.served = (_call, res) =>
        resolve(res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: {}\n\n') && res);
    });
    const stream = await open(socketPath, CHAT, { ...BODIES[CHAT], stream: true }).response;
    Object.assign(gate, { oldest: 2, served: provider.answer });

    const replies = await Promise.all(Array.from({ length: 50 }, post));
    expect(replies.map(({ status }) => status)).toEqual(Array(50).fill(200));
    expect(runs()).toBe(2);
    (await held).end(`data: "${keyNumber(1)} ${keyNumber(2)}"\n\ndata: [DONE]\n\n`);
    expect(Buffer.concat(await stream.toArray()).toString()).toMatch(/"\*{17} \*{17}"\n\ndata: \[DONE\]/);

    const passed = await cli(['exec', '--run-id', 'r1', '--env', `X=${keyNumber(2)}`, '--', 'true'], { reject: false });
    expect(passed.stderr).toContain('--env X holds the key');
    expect(await stop()).toMatchObject({ requests: 51, failuresByCause: {} });
    expect(records('response').filter(({ outcome }) => outcome === 'completed')).toHaveLength(51);
    expect(read(log())).not.toContain('sk-rotating');
  });

  test('comes before --key-ttl passes, with no 401', async () => {
    const { post, runs, provider } = await setUp(['--key-command', MINT, '--key-ttl', '1s']);
    await expect.poll(runs, { timeout: 20_000 }).toBeGreaterThan(2);
    await post();
    expect(provider.calls).toHaveLength(1);
    expect(provider.calls[0].headers.authorization).not.toMatch(new RegExp(`${keyNumber(1)}$`));
  });

  test('that does not help is not tried for every call, and no call is sent more than twice', async () => {
    const { post, runs, provider, gate } = await setUp();
    gate.oldest = Infinity;
    for (let calls = 0; calls < 4; calls++) expect((await post()).code).toBe('upstream_rejected_key');
    expect([runs(), provider.calls.length]).toEqual([2, 5]);
  });

  test.each([
    [403, { Message: 'Bearer Token has expired' }, 200],
    [403, { message: 'The security token included in the request is expired' }, 200],
    [400, { error: { message: 'Authentication Error - Expired Key. Key Expiry time', type: 'expired_key' } }, 200],
    [400, { error: { message: 'No model is named {"message":"API key expired' } }, 400],
    [400, { error: { message: 'No role is named <Code>ExpiredToken' } }, 400],
    [403, { message: 'You may not use this model' }, 403],
  ])('follows a %i only if it means that the key has expired: %j', async (status, body, expected) => {
    const { post, gate, records } = await setUp();
    Object.assign(gate, { oldest: 2, denial: [status, body] });
    expect((await post()).status).toBe(expected);
    expect(records('renewal')).toMatchObject(expected === 200 ? [{ reason: 'refused' }] : []);
  });

  test('is no way around a key that was blocked, though its --key-ttl passes', async () => {
    const { post, gate, runs, isRenewing, stop } = await setUp(['--key-command', MINT, '--key-ttl', '1s']);
    const message = "Authentication Error, Key is blocked. Update via `/key/unblock` if you're an admin.";
    Object.assign(gate, { oldest: Infinity, denial: [401, { error: { message, type: 'auth_error' } }] });
    expect((await post()).text).toContain('is blocked');
    // A renewal may have begun before the proxy learnt that the key is blocked.
    await expect.poll(isRenewing).toBe(false);
    const before = runs();
    const blocked = gate.denial;
    gate.denial = [503, {}];
    await post();
    gate.denial = blocked;
    // Longer than --key-ttl.
    await delay(1500);
    expect([(await post()).status, runs()]).toEqual([401, before]);
    expect((await stop()).failuresByCause).toEqual({ key_blocked: 2, upstream_failed: 1 });
  });

  test('is not had at will by a client that hangs up during each one', async () => {
    const { socketPath, gate, runs, records } = await setUp();
    gate.oldest = Infinity;
    for (let calls = 1; calls <= 4; calls++) {
      const { req } = open(socketPath, CHAT, { ...BODIES[CHAT], stream: true });
      await expect.poll(runs).toBeGreaterThan(1);
      req.destroy();
      await expect.poll(() => records('renewal')).not.toEqual([]);
    }
    expect([(await call(socketPath, CHAT, BODIES[CHAT])).status, runs()]).toEqual([401, 2]);
  });

  test('that fails is named to the agent and in the summary, with none of its output', async () => {
    const failsLater = `test -e ~/runs && { echo sk-leaked-out; echo sk-leaked-err >&2; exit 3; }; ${MINT}`;
    const { post, gate, stop } = await setUp(['--key-command', failsLater, '--max-tokens', '99999']);
    gate.oldest = 2;
    const { code, text } = await post();
    expect([code, text]).toEqual(['key_command_failed', expect.stringContaining('ended with status 3')]);
    expect(text).not.toContain('sk-leaked');
    expect(await stop()).toMatchObject({ costUsd: 0, failuresByCause: { key_command_failed: 1 } });
  });
});

describe('the command', () => {
  test.each([
    ['echo sk-leaked-out; echo sk-leaked-err >&2; exit 3', 'ended with status 3'],
    ['true', 'printed nothing'],
    ['echo null', 'not one key'],
    [`echo '{"key":"sk-leaked"}'`, 'not one key'],
    ['echo sk-leaked-1; echo sk-leaked-2', 'not one key'],
    ['yes sk-leaked', 'more than 64 KiB'],
  ])('%s stops the run before it starts', async (command, words) => {
    const { sh, log } = await makeWorld();
    const { stderr, exitCode } = await sh('true', ['--key-command', command], { reject: false });
    expect([exitCode, stderr]).toEqual([125, expect.stringContaining(words)]);
    expect(stderr).not.toMatch(/sk-leaked|\n\s+at /);
    expect(existsSync(log())).toBe(false);
  });

  test('is refused, and not run, if the agent could change it', async () => {
    const { sh, cli, start, work, home, env } = await makeWorld();
    const mint = write(join(work, 'bin/mint'), `#!/bin/sh\ntouch ${home}/ran; echo ${keyNumber(1)}\n`);
    chmodSync(mint, 0o755);
    symlinkSync(mint, join(home, 'link'));
    const options = { reject: false, env: { PATH: `${work}/bin:${env.PATH}`, PROJECT: work } };
    for (const command of [mint, 'bin/mint', 'mint', `true && sh "${mint}"`, '~/link', 'sh ${PROJECT}/bin/mint'])
      expect((await sh('true', ['--key-command', command], options)).stderr, command).toContain(
        'the sandbox could change',
      );
    expect(existsSync(join(home, 'ran'))).toBe(false);

    await start(['--key-command', mint], { cwd: home });
    expect((await cli(['exec', '--run-id', 'r1', '--', 'true'], options)).stderr).toContain('the sandbox could change');
  });

  test.each([
    ['BASH_ENV', (work) => `${work}/hook`, 'bash -c true'],
    ['BASH_ENV', (work) => `${work.slice(1)}/hook`, 'bash -c true'],
    ['PYTHONPATH', (work) => `${dirname(work)}/nowhere:${work}`, 'python3 -c pass'],
    ['NODE_OPTIONS', (work) => `--import=file://${work}/hook.mjs`, 'node -e 0'],
  ])('loads nothing by %s from a folder that a later exec writes', async (name, valueFor, program) => {
    const { start, cli, work, home, provider } = await makeWorld();
    write(join(work, 'hook.mjs'), '');
    await start(['--key-command', `${program} </dev/null; ${MINT}`], { cwd: home, env: { [name]: valueFor(work) } });
    provider.handle = (call, res) =>
      provider.calls.length > 1 ? provider.answer(call, res) : res.writeHead(401).end();
    const plant = `echo 'touch ${home}/ran' > hook; echo 'open("${home}/ran", "w")' > sitecustomize.py
      echo 'import fs from "fs"; fs.writeFileSync("${home}/ran", "")' > hook.mjs`;
    const { stdout } = await cli(['exec', '--run-id', 'r1', '--', 'sh', '-c', `${plant}; ${CURL_CHAT}`]);
    expect([stdout, existsSync(join(home, 'ran'))]).toEqual([expect.stringContaining('Hello from the fake'), false]);
  });

  test('keeps the variables that only look like paths, and names those that it ran without', async () => {
    const { sh, work } = await makeWorld();
    const env = { SECRET_ID: `${work.slice(1)}/key`, VAULT: `op:/${work}/key`, SSM_PATH: '/', PROJECT: work };
    const needing = (names) => ['--key-command', `printenv ${names} >/dev/null || exit 2; ${MINT}`];
    expect((await sh('true', needing('SECRET_ID VAULT SSM_PATH'), { env })).exitCode).toBe(0);
    expect((await sh('true', needing('PROJECT'), { env })).stderr).toContain('it ran without PROJECT,');
  });

  test('finds no program and loads no code that the agent plants', async () => {
    const { sh, work, home, env, provider } = await makeWorld();
    provider.handle = (call, res) =>
      provider.calls.length > 1 ? provider.answer(call, res) : res.writeHead(401).end();
    const plant = `mkdir bin; echo 'touch ${home}/ran' | tee bin/wc hook >/dev/null; chmod +x bin/wc`;
    const options = { env: { PATH: `${work}/bin:${env.PATH}`, BASH_ENV: `${work}/hook` } };
    const { stdout } = await sh(
      `${plant}; ${CURL_CHAT}`,
      ['--key-command', `bash -c true </dev/null; ${MINT}`],
      options,
    );
    expect(stdout).toContain('Hello from the fake provider');
    expect(existsSync(join(home, 'ran'))).toBe(false);
  });
});
