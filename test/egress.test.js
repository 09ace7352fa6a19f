import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runsOnce } from './support/agent-scripts.js';
import { SECRET } from './support/origin.js';
import { read, recordsIn, write } from './support/scratch.js';
import { connectThrough, makeTunnelWorld } from './support/tunnel.js';
import { LTS_NODE } from './support/world.js';

const LISTENERS = {
  'the socket of run --egress': async (world) => ({
    log: world.log(),
    run: (script) =>
      world.sh(script, ['--egress', world.origin.rules, '--mount', LTS_NODE], { env: { TOKEN: SECRET } }),
  }),
  'the relay and the WebSocket': async (world) => {
    const { url, auditLogPath } = await world.startGateway();
    return {
      log: auditLogPath,
      run: async (script) => world.tunnel([...(await world.relayArgs(url)), 'sh', '-c', script]),
    };
  },
};

describe.each(Object.keys(LISTENERS))('through %s', (listener) => {
  test('curl, git, npm, Python and Node reach the server with a credential that they never see', async () => {
    const world = await makeTunnelWorld();
    const { origin, spawn, work } = world;
    await spawn(['git', 'init', '-q', '--bare', '-b', 'main', join(origin.folder, 'repo.git')]);
    write(
      join(work, 'strict.py'),
      `import ssl, urllib.request
context = ssl.create_default_context()
context.verify_flags |= ssl.VERIFY_X509_STRICT
print(urllib.request.urlopen("https://api.test/python", context=context).read())`,
    );
    const { log, run } = await LISTENERS[listener](world);
    const result = await run(`set -e
      curl -fsSv https://api.test/curl
      git clone -q https://api.test/repo.git first; head -c 6000000 /dev/urandom > first/big
      git -C first add big; git -C first -c user.name=a -c user.email=a@example.com commit -qm big
      git -C first push -q origin HEAD:main; git clone -q https://api.test/repo.git second; cmp first/big second/big
      npm install --prefix . --registry https://api.test/npm/ --no-audit --no-update-notifier @team/private
      /usr/bin/python3 strict.py
      ${LTS_NODE} -e 'fetch("https://api.test/node").then((reply) => reply.text()).then(console.log)'
      env; cat /proc/self/environ; grep -r tok- . "$HOME" --exclude-dir=.git -I || true`);
    expect(result.exitCode, result.stderr).toBe(0);
    expect(result.stdout + result.stderr).not.toContain(SECRET);
    expect(result.stdout).not.toMatch(/^HTTP_PROXY=/im);
    expect(existsSync(join(work, 'node_modules/@team/private/package.json'))).toBe(true);
    expect(origin.requests.map(({ url }) => url)).toEqual(
      expect.arrayContaining(['/curl', '/repo.git/git-receive-pack', '/npm/private.tgz', '/python', '/node']),
    );
    for (const { headers } of origin.requests) expect(headers.authorization).toBe(`Bearer ${SECRET}`);
    await expect.poll(() => recordsIn(log, 'egress')).toHaveLength(origin.requests.length);
    expect(Math.max(...recordsIn(log, 'egress').map(({ bytesSent }) => bytesSent))).toBeGreaterThan(5_000_000);
  });
});

describe('run --egress', () => {
  test('Claude Code still reaches its model, and its tools reach the named host', async () => {
    const { cli, provider, origin, log } = await makeTunnelWorld();
    provider.script = runsOnce('curl -sS https://api.test/from-the-agent');
    const result = await cli(['run', '--run-id', 'r1', '--egress', origin.rules, '--', 'claude', '-p', 'call it'], {
      env: { TOKEN: SECRET },
    });
    expect(result).toMatchObject({ stdout: 'The task is done.', stderr: expect.stringContaining('Egress: 1 request') });
    expect((await cli(['verify', log()])).exitCode).toBe(0);
  });

  async function withEgress() {
    const world = await makeTunnelWorld();
    const begin = () => world.start(['--egress', world.origin.rules], { env: { TOKEN: SECRET } });
    return { ...world, begin, run: await begin() };
  }

  test('each start has a CA of its own', async () => {
    const { run, stop, begin } = await withEgress();
    const ca = read(run.egress.caBundlePath);
    await stop();
    expect(read((await begin()).egress.caBundlePath)).not.toBe(ca);
  });

  test("the socket is private, and neither the CA's key nor a credential is on disk", async () => {
    const { run, spawn, state } = await withEgress();
    const { socketPath, caBundlePath } = run.egress;
    (await connectThrough({ socketPath, ca: read(caBundlePath) })).destroy();
    expect(statSync(socketPath).mode & 0o777).toBe(0o600);
    expect(
      (await spawn(['grep', '-rE', '-D', 'skip', `PRIVATE KEY|${SECRET}`, state, join(run.socketDir, '..')])).exitCode,
    ).toBe(1);
  });

  test("exec gets the run's egress, and refuses to pass on its credential", async () => {
    const { cli } = await withEgress();
    expect((await cli(['exec', '--run-id', 'r1', '--env', `A=${SECRET}`, '--', 'true'])).stderr).toContain(
      'injected credential',
    );
    expect((await cli(['exec', '--run-id', 'r1', '--', 'curl', '-fs', 'https://api.test/'])).exitCode).toBe(0);
  });

  test('a bad rules file is one line, and leaves nothing behind', async () => {
    const { sh, origin, dir } = await makeTunnelWorld();
    expect(await sh('true', ['--egress', origin.rules])).toMatchObject({
      exitCode: 125,
      stderr: expect.stringMatching(/^.*line 6: The variable TOKEN.*$/),
    });
    expect(readdirSync(dir)).not.toContain('state');
  });

  test('without the flag there is no port, no variable and no socket', async () => {
    const { sh, start } = await makeTunnelWorld();
    expect((await sh('ss -Hltn | wc -l; env | grep -ci https_proxy')).stdout).toBe('1\n0');
    expect(readdirSync((await start()).socketDir)).toEqual(['llm.sock']);
  });

  test('the bundles that every run loads hold none of its code', () => {
    for (const bundle of ['proxy.source', 'llm-proxy-manager', 'llm-proxy-manager.commands.source']) {
      const code = read(join(import.meta.dirname, `../dist/${bundle}.cjs`));
      expect([code.includes('// packages/manager/'), code.includes('// packages/tunnel/')]).toEqual([true, false]);
    }
  });
});

test.each([
  ['git@api.test:repo.git', ''],
  ['ssh://git@api.test:22/repo.git', ''],
  ['work:repo.git', 'git config --global url.git@api.test:.insteadOf work:'],
])('git fetches by https though its remote is %s', async (address, prepare) => {
  const { origin, sh, onHost } = await makeTunnelWorld();
  await onHost(`git init -q -b main; git -c user.name=me -c user.email=me@example.com commit -q --allow-empty -m one
    git clone -q --bare . ${origin.folder}/repo.git; git remote add origin ${address}; ${prepare}`);
  for (const mode of ['copy', 'live']) {
    const flags = ['--egress', origin.rules, '--workspace', mode, '--run-id', mode];
    const { stdout, stderr } = await sh('git fetch -q; git log --format=%s origin/main', flags, {
      env: { TOKEN: SECRET },
    });
    expect(stdout, stderr).toBe('one');
  }
  expect((await onHost('git config remote.origin.url')).stdout).toBe(address);
});
