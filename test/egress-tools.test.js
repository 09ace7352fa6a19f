// Real tools, through the gateway and a company's proxy, to a registry on loopback that has a public-looking name.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { freePort } from './support/machine.js';
import { serving } from './support/network.js';
import { SECRET } from './support/origin.js';
import { pathWith, PROJECTS } from './support/projects.js';
import { makeWorldWithPublicHost } from './support/public-host.js';
import { publish, serveRegistry, writeAll } from './support/registry.js';
import { KEY, read, write } from './support/scratch.js';
import { CLIENTS } from './support/world.js';

const URL = 'https://api.test';
const ALLOW = ['--allow-host', 'api.test'];

async function setUp() {
  const world = await makeWorldWithPublicHost({ lifelike: true });
  const { origin } = world;
  origin.handle = (req, res) => serveRegistry(origin.folder, req, res);
  const passes = async (script, flags = ALLOW, options) => {
    const { exitCode, stdout, stderr } = await world.cli(['run', ...flags, '--', 'sh', '-ec', script], options);
    expect(exitCode, stdout + stderr).toBe(0);
    return stdout;
  };
  return { ...world, passes };
}

describe('with --allow-host alone', () => {
  const mirror = `<settings><mirrors><mirror><id>ours</id><mirrorOf>*</mirrorOf><url>${URL}/maven</url></mirror></mirrors></settings>`;

  test.each(['npm', 'pnpm', 'a venv from pyenv', 'uv', 'Go', 'Cargo', 'Maven'])(
    '%s installs a dependency and passes the test',
    async (name) => {
      const { home, work, env, origin, passes, proxy } = await setUp();
      publish(origin.folder, URL);
      const project = PROJECTS[name];
      env.PATH = pathWith(project.lay({ home, work, url: URL }), home, env.PATH);
      writeAll(work, {
        '.npmrc': `cafile=/etc/ssl/certs/ca-certificates.crt\nhttps-proxy=http://127.0.0.1:9\n`,
        'mirror.xml': mirror,
      });
      const script = {
        uv: 'uv run pytest',
        Maven: 'mvn -B -s mirror.xml test',
        Cargo: 'cargo fetch && cargo build && cargo test 2>&1 | grep -v Compiling',
        Go: 'go mod tidy && go test ./...',
      };
      if (name === 'uv') env.PATH = `${home}/.pyenv/shims:${home}/.pyenv/versions/own/bin:${env.PATH}`;
      const said = await passes(script[name] ?? `${project.install} >&2 && ${project.test}`);
      expect(said).toMatch(project.passes);
      expect(new Set(proxy.targets)).toEqual(new Set(['api.test:443']));
    },
  );

  test('Yarn 1 and 4, wget, apt, Java, Gradle and git trust the gateway', async () => {
    const { work, origin, passes, spawn } = await setUp();
    publish(origin.folder, URL);
    const packages = 'Package: adder\nVersion: 1\nArchitecture: all\n';
    const sum = createHash('sha256').update(packages).digest('hex');
    writeAll(origin.folder, {
      hello: 'hello\n',
      'apt/Packages': packages,
      'apt/Release': `Date: ${new Date(0).toUTCString()}\nSHA256:\n ${sum} ${packages.length} Packages\n`,
    });
    await spawn(
      [
        'sh',
        '-c',
        'git init -q a && git -C a -c user.name=a -c user.email=a@example.com commit -qm cloned --allow-empty && git clone -q --bare a repo.git && git -C repo.git update-server-info',
      ],
      { cwd: origin.folder },
    );
    const manifest = '{ "name": "sums", "dependencies": { "adder": "1.0.0" } }';
    const junit = /<dependency>.*?<groupId>(.*?)<.*?<artifactId>(.*?)<.*?<version>(.*?)</s.exec(
      read(join(import.meta.dirname, 'projects/pom.xml')),
    );
    writeAll(work, {
      'one/package.json': manifest,
      'one/.npmrc': 'cafile=/etc/ssl/certs/ca-certificates.crt\n',
      'four/package.json': manifest,
      'four/yarn.lock': '',
      'four/.yarnrc.yml': `npmRegistryServer: ${URL}/npm\nenableTelemetry: false\nenableImmutableInstalls: false\nnpmMinimalAgeGate: 0\n`,
      'sources.list': `deb [trusted=yes] ${URL}/apt ./\n`,
      'Get.java': `class Get { public static void main(String[] a) throws Exception { new java.net.URL(a[0]).openStream().transferTo(System.out); } }`,
      'build.gradle': `repositories { maven { url '${URL}/maven' } }\nconfigurations { a }\ndependencies { a '${junit.slice(1).join(':')}@jar' }\ntask get { doLast { println 'gradle ' + configurations.a.files.size() } }`,
    });
    mkdirSync(join(work, 'lists/partial'), { recursive: true });
    const said = await passes(
      `(cd one && node ${CLIENTS}/yarn/bin/yarn.js --registry ${URL}/npm) >&2; (cd four && node ${CLIENTS}/yarn-berry/bin/yarn.js) >&2
      wget -qO- ${URL}/hello; java Get.java ${URL}/hello; gradle -q --no-daemon get
      apt-get update --error-on=any -o Dir::Etc::SourceList=$PWD/sources.list -o Dir::Etc::SourceParts=- -o Dir::State::Lists=$PWD/lists -o Dir::Cache=/tmp -o Dir::State::status=/dev/null >&2
      git clone -q ${URL}/repo.git && git -C repo log --format=%s`,
      [...ALLOW, '--mount', CLIENTS, '--mount', join(CLIENTS, '../../node_modules')],
    );
    expect(said.trim().split(/\n+/)).toEqual(['hello', 'hello', 'gradle 1', 'cloned']);
    for (const path of ['one/node_modules/adder', 'four/.pnp.cjs', 'lists/api.test_apt_._Packages'])
      expect(existsSync(join(work, path)), path).toBe(true);
  });
});

test('gh works with an injected token, from rules inside a config file', async () => {
  const { origin, passes, home, cli } = await setUp();
  origin.handle = undefined;
  const rules = 'egress:\n  hosts:\n  - host: api.test\n    inject: { Authorization: "Bearer ${TOKEN}" }\n';
  const config = ['--config', write(join(home, 'llm.yaml'), rules)];
  expect(
    await passes('gh api --hostname api.test user --jq .authorization', config, { env: { TOKEN: SECRET } }),
  ).toMatch(/^\*+$/);
  write(config[1], rules.replace('${TOKEN}', SECRET));
  expect((await cli(['run', ...config, '--', 'true'])).stderr).toMatch(
    /line 4: A config file cannot hold an injected value/,
  );
});

test('what the summary says to add lets a second run pass, and is never a private address', async () => {
  const { origin, sh, cli, home, passes } = await setUp();
  origin.handle = (_req, res) => res.end();
  const read = `curl -sf ${URL}:8443/a`;
  const first = await sh(`${read}; curl -s https://10.0.0.1/ https://db.internal/ https://other.test/`, [
    '--allow-host',
    'other.test',
  ]);
  expect(first.stderr.match(/--allow-host \S+/g)).toEqual(['--allow-host api.test:8443']);
  expect(first.stderr).toMatch(
    /Refused 10\.0\.0\.1:443.*\n.*Refused db\.internal:443.*\n.*Failed at other\.test:443.*altnames/,
  );
  expect((await cli(['report', '--run-id', 'r1'])).stdout).toContain('--allow-host api.test:8443');

  const flags = ['--allow-host', 'api.test:8443'];
  const script = `${read}; curl -sfg -XPUT '${URL}:8443/b/**'`;
  const rule = /\{ host.*\}/.exec((await cli(['run', ...flags, '--', 'sh', '-c', script])).stderr)[0];
  flags.push('--egress', write(join(home, 'rules.yaml'), `hosts: [${rule}]`));
  await passes(script, flags);
  const { stderr } = await cli(['run', ...flags, '--', 'curl', '-s', '-XPOST', `${URL}:8443/b/c`]);
  expect(stderr).toContain('in the rule for api.test add POST to "methods" and "/b/c" to "paths".');
});

test("an outer proxy's refusal is named as the cause", async () => {
  const { sh, proxy, records } = await setUp();
  proxy.status = 407;
  expect((await sh(`curl -s ${URL}/`, ALLOW)).stderr).toMatch(/Failed at api\.test:443.*HTTPS_PROXY answered 407/);
  expect(records('egress')).toMatchObject([
    { status: 502, error: 'upstream_failed', cause: expect.stringContaining('407') },
  ]);
});

test('the minimal proxy goes through the outer proxy too', async () => {
  const { spawn, binOf, origin, proxy } = await setUp();
  origin.handle = (_req, res) => res.end('{"from":"origin"}');
  const env = { PROXY_UPSTREAM_BASE: URL, PROXY_API_KEY: KEY, PROXY_PORT: String(await freePort()) };
  await serving(spawn(binOf('llm-proxy-minimal'), { env }), 'Listening');
  const { text } = await call(Number(env.PROXY_PORT), '/v1/messages', BODIES['/v1/messages']);
  expect([text, proxy.targets]).toEqual(['{"from":"origin"}', ['api.test:443']]);
});
