// What has been released keeps working. released/ has a folder for each release, whose files never change.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { configOffered, flagsOffered, jsonOffered, namesOffered, workJsonOffered } from './support/interface.js';
import { freePort } from './support/machine.js';
import { serving } from './support/network.js';
import { KEY, read, scratch, write } from './support/scratch.js';
import { makeTunnelWorld } from './support/tunnel.js';
import { CURL_CHAT, makeWorld, ROOT } from './support/world.js';

const RELEASED = join(import.meta.dirname, 'released');
const RELEASES = readdirSync(RELEASED);
const TYPE_CHECKS = { '28646b8': 20, aca0b88: 22 };

/** What any release promised of one kind, and is no longer offered. */
const missingFrom = (offered, kind) =>
  RELEASES.flatMap((release) =>
    Object.entries(JSON.parse(read(join(RELEASED, release, 'interface.json')))[kind] ?? {}).flatMap(([group, names]) =>
      names.filter((name) => !offered[group]?.includes(name)).map((name) => `${release}, ${group}: ${name}`),
    ),
  );

test('every command still takes its flags', async () => {
  const world = await makeWorld();
  const offered = await Promise.all(['manager', 'tunnel'].map((name) => flagsOffered(world, [`llm-proxy-${name}`])));
  expect(missingFrom(Object.assign(...offered), 'flags')).toEqual([]);
});

test('a config file still takes its keys, with their types', () => {
  expect(missingFrom(configOffered(), 'config')).toEqual([]);
});

test('every JSON output still has its keys, with their types', async () => {
  const offered = { ...(await jsonOffered(await makeTunnelWorld())), ...(await workJsonOffered(await makeWorld())) };
  expect(missingFrom(offered, 'json')).toEqual([]);
});

test('the package, the library and the Action still have their names', async () => {
  expect(missingFrom(await namesOffered(), 'names')).toEqual([]);
});

describe.each(RELEASES)('since %s', (release) => {
  test("the library's types still take what they took, and give what they gave", async () => {
    const dir = scratch();
    const checks = ['index', 'tunnel'].flatMap((name) => {
      // A class with private members is assignable only to itself.
      const old = write(
        join(dir, `old-${name}.d.ts`),
        read(join(RELEASED, release, `${name}.d.ts.txt`)).replace('#private;', ''),
      );
      cpSync(join(ROOT, `dist/${name}.d.ts`), join(dir, `new-${name}.d.ts`));
      const exported = /^(?:export (?:interface|type)|\t\w+\$\d as) (\w+)/gm;
      const types = [...read(old).matchAll(exported)].map(([, type]) => type);
      return [
        `import type * as old_${name} from './old-${name}.js'; import * as ${name} from './new-${name}.js';`,
        `export const all_${name}: typeof old_${name} = ${name};`,
        ...types.map((type) =>
          /Options$|Ref$/.test(type)
            ? `export const ${type} = (given: Required<old_${name}.${type}>): Pick<${name}.${type}, keyof typeof given> => given;`
            : `export const ${type} = (result: ${name}.${type}): old_${name}.${type} => result;`,
        ),
      ];
    });
    const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022'];
    const file = write(join(dir, 'checks.mts'), checks.join('\n'));
    const result = await execa(join(ROOT, 'node_modules/.bin/tsc'), [...flags, file], { cwd: dir, reject: false });
    expect([checks.length, result.stdout, result.exitCode]).toEqual([TYPE_CHECKS[release], '', 0]);
  });
});

test("the bridge's variables still choose the run, the key, the upstream and the files", async () => {
  const { cli, dir, home, state, provider } = await makeWorld();
  const files = { SOCKET_PATH: join(dir, 'mine.sock'), ACCESS_LOG_PATH: join(dir, 'mine.jsonl') };
  const env = { RUN_ID: 'named', ATTEMPT: '3', ...files };
  await cli(['run', '--', 'sh', '-c', CURL_CHAT], { env });
  expect(provider.calls[0].headers).toMatchObject({
    authorization: `Bearer ${KEY}`,
    'x-litellm-end-user-id': 'named/3',
  });
  expect(JSON.parse(read(join(state, 'runs/named/3/state.json')))).toMatchObject({
    socketPath: files.SOCKET_PATH,
    auditLogPath: files.ACCESS_LOG_PATH,
  });

  for (const [kind, variable, folder, more] of [
    ['anthropic', 'ANTHROPIC_API_KEY', join(dir, 'xdg'), { XDG_STATE_HOME: join(dir, 'xdg') }],
    ['openai', 'OPENAI_API_KEY', join(home, '.local/state')],
  ]) {
    const env = { [variable]: `key-of-${kind}`, LLM_PROXY_STATE_DIR: '', ...more };
    await cli(['run', '--run-id', kind, '--upstream-kind', kind, '--', 'sh', '-c', CURL_CHAT], { env });
    expect(provider.calls.at(-1).rawHeaders.join()).toContain(`key-of-${kind}`);
    expect(existsSync(join(folder, 'llm-proxy-manager/runs', kind))).toBe(true);
  }
});

test("the minimal proxy's and the tunnel's variables still work", async () => {
  const { spawn, binOf, tunnel, startGateway, tokenPath, provider, env } = await makeTunnelWorld();
  const minimal = {
    PROXY_UPSTREAM_BASE: provider.url,
    PROXY_API_KEY: KEY,
    PROXY_DEFAULT_MODEL: 'chosen',
    PROXY_AUTH_STYLE: 'x-api-key',
    PROXY_PORT: String(await freePort()),
  };
  await serving(spawn(binOf('llm-proxy-minimal'), { env: minimal }), 'Listening');
  await call(Number(minimal.PROXY_PORT), '/v1/messages', BODIES['/v1/messages']);
  expect(provider.calls).toMatchObject([{ headers: { 'x-api-key': KEY }, body: { model: 'chosen' } }]);
  const untimely = await spawn(binOf('llm-proxy-minimal'), { env: { ...minimal, PROXY_TIMEOUT: 'soon' } });
  expect([untimely.exitCode, untimely.stderr]).toEqual([2, expect.stringContaining('PROXY_TIMEOUT')]);

  env.LLM_PROXY_TUNNEL_SECRET = 'a'.repeat(32);
  const { url } = await startGateway();
  write(tokenPath, (await tunnel(['token', '--session-id', 's', '--state-dir', scratch()])).stdout);
  const relayed = await tunnel(['relay', '--token-path', tokenPath, '--', 'curl', '-fs', 'https://api.test/'], {
    env: { ANTHROPIC_BASE_URL: url, CCR_SESSION_ID: 's' },
  });
  expect(relayed.exitCode, relayed.stderr).toBe(0);
});

test.each([
  [['run', '--', 'true'], 0],
  [['run', '--', 'sh', '-c', 'exit 2'], 2],
  [['run', '--timeout', '100ms', '--', 'sleep', '1000'], 124],
  [['run', '--no-such-flag', '--', 'true'], 125],
  [['exec', '--run-id', 'nobody', '--', 'true'], 125],
  [['run', '--', 'no-such-thing'], 127],
  [['run', '--', 'sh', '-c', 'kill -TERM $$'], 143],
  [['stop', '--run-id', 'nobody'], 1],
  [['verify', '/dev/null'], 1],
  [['diff', '--run-id', 'nobody'], 1],
  [['apply', '--run-id', 'nobody'], 1],
  [['prune'], 2],
  [['stop'], 2],
  [['list', '--no-such-flag'], 2],
])('%j still exits with %i', async (args, code) => {
  expect((await (await makeWorld()).cli(args)).exitCode).toBe(code);
});
