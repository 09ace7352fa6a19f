import { join } from 'node:path';
import { Anthropic } from '@anthropic-ai/sdk';
import { expect, test } from 'vitest';
import { runsOnce } from './support/agent-scripts.js';
import { freePort } from './support/machine.js';
import { makeNetwork, serving } from './support/network.js';
import { KEY, read, write } from './support/scratch.js';
import { makeCertificates } from './support/certificates.js';
import { asUser, CLIENTS, makeWorld, OTHER_USER, ROOT, USER, withAccounts } from './support/world.js';

/** The words of the rendered unit's ExecStart, which turn Node's permission model on. */
async function unitCommand({ cli }) {
  const line = /^ExecStart=(.*)$/m.exec((await cli(['render', 'systemd'])).stdout)[1];
  return JSON.parse(`[${line.replaceAll('" "', '","')}]`);
}

/** Starts it as the unit does, on a free port. `said` is what it printed by the time that it listened. */
async function startAsUnit() {
  const world = await makeWorld();
  const port = await freePort();
  const env = { PROXY_UPSTREAM_BASE: world.provider.url, PROXY_API_KEY: KEY, PROXY_PORT: String(port) };
  const { said } = await serving(world.spawn(await unitCommand(world), { env }), 'Listening');
  return { ...world, port, proxyEnv: env, said };
}

test("the unit's command has no right to write files or start processes", async () => {
  const world = await makeWorld();
  const command = await unitCommand(world);
  const rights = ['fs.write', 'child', 'worker'].map((right) => `process.permission.has('${right}')`).join(' || ');
  expect((await world.spawn([...command.slice(0, -1), '-p', rights])).stdout).toBe('false');
});

test("the Anthropic SDK works through it, under the unit's command", async () => {
  const { port } = await startAsUnit();
  const client = new Anthropic({ baseURL: `http://127.0.0.1:${port}`, apiKey: 'dummy' });
  const reply = await client.messages.create({
    model: 'm',
    max_tokens: 9,
    messages: [{ role: 'user', content: 'hi' }],
  });
  expect(reply.content[0].text).toBe('Hello from the fake provider.');
});

test('it listens on loopback, and warns when it runs as root', async () => {
  const { spawn, port, said } = await startAsUnit();
  expect((await spawn(['ss', '-Hltn', `sport = :${port}`])).stdout).toContain(`127.0.0.1:${port}`);
  expect(said).toContain('running as root');
});

test('a port that is taken stops it, with the cure', async () => {
  const { spawn, binOf, proxyEnv } = await startAsUnit();
  expect(await spawn(binOf('llm-proxy-minimal'), { env: proxyEnv })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('Change PROXY_PORT'),
  });
});

test('Claude Code completes a task with a tool call, by falling back from streaming', async () => {
  const { spawn, binOf, provider, cli, dir, work } = await makeWorld();
  provider.script = runsOnce('echo made > result.txt');
  const port = await freePort();
  const env = { PROXY_UPSTREAM_BASE: provider.url, PROXY_API_KEY: KEY, PROXY_PORT: String(port) };
  await serving(spawn(binOf('llm-proxy-minimal'), { env }), 'Listening');

  // The agent has no network, so plain socat carries its connections to the proxy.
  const socket = join(dir, 'minimal.sock');
  await serving(spawn(['socat', '-d', '-d', `UNIX-LISTEN:${socket},fork`, `TCP:127.0.0.1:${port}`]), 'listening on');
  const shim = write(join(dir, 'shim.sh'), (await cli(['render', 'shim'])).stdout);
  const sandbox = [
    'bwrap',
    '--unshare-all',
    '--die-with-parent',
    '--ro-bind',
    '/',
    '/',
    '--dev',
    '/dev',
    '--proc',
    '/proc',
    '--bind',
    dir,
    dir,
    '--clearenv',
  ];
  const agentEnv = {
    PATH: `${CLIENTS}/.bin:/usr/bin:/bin`,
    HOME: `${dir}/home`,
    TMPDIR: dir,
    LLM_PROXY_SOCKET: socket,
    ANTHROPIC_API_KEY: 'dummy',
    ANTHROPIC_BASE_URL: 'http://127.0.0.1:8080',
  };
  const result = await spawn([
    ...sandbox,
    ...Object.entries(agentEnv).flatMap((entry) => ['--setenv', ...entry]),
    'sh',
    shim,
    '--fresh-home',
    'claude',
    '-p',
    'write it',
  ]);
  expect(result.stdout, result.stderr).toBe('The task is done.');
  expect(read(join(work, 'result.txt'))).toBe('made\n');
  expect(provider.calls.map(({ body }) => Boolean(body.stream))).toEqual([false, false]);
});

test('a missing setting stops it with one line', async () => {
  const { spawn, binOf } = await makeWorld();
  expect(await spawn(binOf('llm-proxy-minimal'))).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/^.*PROXY_UPSTREAM_BASE is not set.*$/),
  });
});

test('its bundle holds only the body reader and the forwarder of the per-run proxy', () => {
  const parts = new Set(
    read(join(ROOT, 'dist/llm-proxy-minimal.cjs')).match(/(?<=^\/\/ packages\/)(host|audit|manager)\/.*/gm),
  );
  expect([...parts].sort()).toEqual([
    'host/src/read-body.ts',
    'host/src/upstream/forwarder.ts',
    'host/src/upstream/outgoing-body.ts',
  ]);
});

test('under the rendered rules and profile, the agent reaches the proxy and nothing else', async () => {
  const world = await makeWorld({ uid: USER });
  const { spawn, cli, dir, node } = world;
  const inside = await makeNetwork();
  const { caFile } = makeCertificates(dir, []);
  const upstream = `const tls = { key: fs.readFileSync('${dir}/server.key'), cert: fs.readFileSync('${dir}/server.pem') };
    const answer = (req, res) => res.end(req.headers.authorization === 'Bearer ${KEY}' ? 'with the key' : 'without it');
    https.createServer(tls, answer).listen(443, () => http.createServer(answer).listen(80, () => console.error('up')));`;
  await serving(spawn([...inside, node, '-e', upstream]), 'up');
  const env = { PROXY_UPSTREAM_BASE: 'https://127.0.0.1', PROXY_API_KEY: KEY, NODE_EXTRA_CA_CERTS: caFile };
  const { said } = await serving(
    spawn([...inside, ...world.binOf('llm-proxy-minimal')], { env }),
    'http://127.0.0.1:9000',
  );
  expect(said).not.toContain('root');

  const [AGENT, BYSTANDER, accounts] = [OTHER_USER, 65534, withAccounts(dir)];
  await cli(['render', 'firejail', '--output', join(dir, 'agent.profile')]);
  await cli([
    'render',
    'nftables',
    '--agent-user',
    `user${AGENT}`,
    '--proxy-user',
    String(USER),
    '--output',
    join(dir, 'rules.nft'),
  ]);
  const reach = `for url in https://127.0.0.1 http://127.0.0.1 http://[::1]; do curl -skm 9 $url >/dev/null && echo $url; done; true`;
  const jailed = (script) =>
    spawn(
      [
        ...inside,
        ...accounts,
        ...asUser(AGENT),
        'firejail',
        '--quiet',
        `--profile=${dir}/agent.profile`,
        'sh',
        '-c',
        script,
      ],
      {
        cwd: '/',
      },
    );
  const as = async (uid) => (await spawn([...inside, ...asUser(uid), 'sh', '-c', reach])).stdout;
  const everything = await as(BYSTANDER);
  expect(everything).toContain('https://127.0.0.1\nhttp://127.0.0.1');
  expect((await jailed(reach)).stdout).toBe(everything);

  for (let i = 0; i < 2; i++)
    expect((await spawn([...inside, ...accounts, 'nft', '-f', join(dir, 'rules.nft')])).stderr).toBe('');
  const result = await jailed(
    `curl -sS $ANTHROPIC_BASE_URL/v1/messages -d '{"messages":[]}'; ${reach}; grep -E '^(NoNewPrivs|Seccomp):' /proc/self/status`,
  );
  expect(result.stdout, result.stderr).toBe('with the keyNoNewPrivs:\t1\nSeccomp:\t2');
  expect([await as(USER), await as(BYSTANDER)]).toEqual(['https://127.0.0.1', everything]);
});

test('systemd accepts the unit', async () => {
  const { cli, spawn, dir } = await makeWorld();
  const unit = join(dir, 'llm-proxy-minimal.service');
  await cli(['render', 'systemd', '--output', unit]);
  expect(read(unit)).toContain('\nUser=llmproxy\n');
  expect(await spawn(['systemd-analyze', 'verify', unit])).toMatchObject({
    exitCode: 0,
    stderr: expect.not.stringContaining('llm-proxy-minimal'),
  });
});

test('a name cannot break out of a template', async () => {
  const { cli } = await makeWorld();
  expect((await cli(['render', 'nftables', '--agent-user', 'a" accept'])).exitCode).toBe(2);
});
