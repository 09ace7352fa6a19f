import { chmodSync, chownSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { read, SAVED_AS, write } from './support/scratch.js';
import { makeTunnelWorld } from './support/tunnel.js';
import { asUser, USER } from './support/world.js';

/** Calls the library in a process of its own, as an ordinary user, since it hardens the process that calls it. */
async function setUp() {
  const world = await makeTunnelWorld({ uid: USER, ownProduct: true });
  const { url } = await world.startGateway();
  const tokenPath = write(
    join(world.dir, 'run/token'),
    SAVED_AS['UTF-16LE'](`${(await world.tunnel(['token', '--session-id', 's'])).stdout}\n`),
  );
  world.own();
  const init = async (options = {}, env = {}, then = '') => {
    const program = `import { getUpstreamProxyEnv, initUpstreamProxy } from '${world.dir}/product/dist/tunnel.js';
      const result = await initUpstreamProxy(${JSON.stringify({ tokenPath, ...options })}); ${then}
      console.log(JSON.stringify({ ...result, env: getUpstreamProxyEnv() }));`;
    const switches = {
      CLAUDE_CODE_REMOTE: 'true',
      CCR_UPSTREAM_PROXY_ENABLED: '1',
      CCR_SESSION_ID: 's',
      ANTHROPIC_BASE_URL: url,
    };
    const { stdout, stderr } = await world.spawn([...asUser(USER), world.node, '--input-type=module', '-e', program], {
      env: { ...switches, ...env },
    });
    return { ...JSON.parse(stdout || '{}'), stderr };
  };
  return { ...world, url, tokenPath, init };
}

test('it starts the relay, writes the bundle, deletes the token, and gives the variables', async () => {
  const { init, tokenPath, home, dir } = await setUp();
  write(join(home, '.npmrc'), 'registry=https://npm.corp.test/\n@team:registry=https://scoped.corp.test/');
  write(
    join(home, '.cargo/config.toml'),
    '[source.mirror]\nregistry = "sparse+https://me:pw@crates.corp.test/"\n# index = "https://old.test"',
  );
  const curl = `(await import('node:child_process')).execFile('curl', ['-s', '-w%{http_code}', '-o/dev/null', 'https://api.test'], { env: getUpstreamProxyEnv() }, (_error, code) => console.error(code));`;
  const { enabled, port, env, stderr } = await init(
    { systemBundlePath: write(join(dir, 'system.pem'), 'SYSTEM') },
    { PIP_INDEX_URL: 'https://pip.corp.test/simple' },
    curl,
  );
  const [proxy, bundle] = [`http://127.0.0.1:${port}`, join(home, '.ccr/ca-bundle.crt')];
  expect([enabled, existsSync(tokenPath), stderr]).toEqual([true, false, '200']);
  expect(read(bundle)).toMatch(/^SYSTEM\n-----BEGIN CERTIFICATE/);
  expect(env).toMatchObject({
    HTTPS_PROXY: proxy,
    https_proxy: proxy,
    no_proxy: env.NO_PROXY,
    NODE_USE_ENV_PROXY: '1',
  });
  for (const name of ['SSL_CERT_FILE', 'NODE_EXTRA_CA_CERTS', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE', 'GIT_SSL_CAINFO'])
    expect(env[name]).toBe(bundle);
  const direct =
    'localhost 127.0.0.1 10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 anthropic.com .anthropic.com *.anthropic.com github.com';
  expect(env.NO_PROXY.split(',')).toEqual(
    expect.arrayContaining([
      ...direct.split(' '),
      ...['npm', 'scoped', 'pip', 'crates'].map((name) => `${name}.corp.test`),
    ]),
  );
  expect(env.NO_PROXY).not.toMatch(/pw|old\.test/);
});

test('NO_PROXY can be replaced, and a missing system bundle is no failure', async () => {
  const { init, dir } = await setUp();
  const { env } = await init({ noProxy: ['a', 'b'], systemBundlePath: join(dir, 'nowhere') });
  expect(env.NO_PROXY).toBe('localhost,127.0.0.1,::1,a,b');
  expect(read(env.SSL_CERT_FILE)).toMatch(/^(?!.*SYSTEM).*END CERTIFICATE-----\n$/s);
});

test("a child that cannot start a relay passes on its parent's variables, if it has both", async () => {
  const { init, dir } = await setUp();
  const noToken = { tokenPath: join(dir, 'nowhere') };
  const inherited = { HTTPS_PROXY: 'http://127.0.0.1:1', SSL_CERT_FILE: join(dir, 'bundle.crt'), NO_PROXY: 'b' };
  expect((await init(noToken, { ...inherited, HTTP_PROXY: 'c' })).env).toEqual(inherited);
  expect((await init(noToken, { HTTPS_PROXY: inherited.HTTPS_PROXY })).env).toEqual({});
});

describe('a failure leaves it disabled, with the token in place for a restart', () => {
  test('1: without both switches it does nothing, and says nothing', async () => {
    const { init, tokenPath } = await setUp();
    for (const env of [{ CLAUDE_CODE_REMOTE: '' }, { CCR_UPSTREAM_PROXY_ENABLED: 'false' }])
      expect(await init({}, env)).toEqual({ enabled: false, env: {}, stderr: '' });
    expect(existsSync(tokenPath)).toBe(true);
  });

  const served = (answer) => (world) => (
    (world.provider.handle = (_call, res) => answer(res)),
    { baseUrl: world.provider.url }
  );

  function bundleInRootsFolder({ dir }) {
    mkdirSync(join(dir, 'roots'), 0o755);
    return { caBundlePath: join(dir, 'roots/bundle.crt') };
  }

  test.each([
    ['2: the token cannot be read', ({ tokenPath }) => chmodSync(tokenPath, 0), /token file.*permission denied/],
    ['2: the token is empty', ({ tokenPath }) => void write(tokenPath, '\n'), /is empty/],
    ['3: prctl cannot be called', ({ dir }) => rmSync(join(dir, 'product/node_modules'), { recursive: true }), /koffi/],
    ['4: the CA does not come', served(() => {}), /no answer in 5 s/],
    ['4: the CA stalls halfway', served((res) => res.write('-----')), /no answer in 5 s/],
    ['4: the CA is not found', served((res) => res.writeHead(404).end()), /404/],
    ['4: the CA is no certificate', served((res) => res.end('<html>')), /no certificate/],
    ['4: the bundle cannot be written', bundleInRootsFolder, /Cannot write.*permission denied/],
    ['5: the relay cannot listen', ({ url }) => ({ port: new URL(url).port }), /Cannot listen/],
    ['6: the token cannot be deleted', ({ dir }) => chownSync(join(dir, 'run'), 0, 0), /Cannot delete/],
  ])('%s', async (_name, sabotage, words) => {
    const world = await setUp();
    const result = await world.init({ noProxy: [], ...sabotage(world) });
    expect(result).toEqual({ enabled: false, env: {}, stderr: expect.stringMatching(words) });
    expect([result.stderr.split('\n').length, existsSync(world.tokenPath)]).toEqual([1, true]);
  });
});
