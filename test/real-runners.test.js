// The Action under act and the template under gitlab-ci-local, as an ordinary user, with no network and no Docker.
import { cpSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { makeNetwork, serving } from './support/network.js';
import { writeAll } from './support/registry.js';
import { KEY, read, recordsIn } from './support/scratch.js';
import { withLimitPastStartUp } from './support/time-limit.js';
import { asUser, CLIENTS, CURL_CHAT, LTS_NODE, makeWorld, ROOT, USER, withAccounts } from './support/world.js';

const COMMIT = 'git init -q && git add -A && git -c user.name=a -c user.email=a@example.com commit -qm a';

/** A user's repository, and a network in which only the upstream listens. `shown` are of the checkout, by a path in the world. */
async function setUp(shown) {
  const world = await makeWorld({ uid: USER, lifelike: true, ownProduct: true });
  const { dir, spawn, provider, own } = world;
  const inside = await makeNetwork();
  await serving(
    spawn(['socat', '-d', '-d', `UNIX-LISTEN:${dir}/up.sock,fork`, `TCP:127.0.0.1:${provider.port}`]),
    'listening on',
  );
  await serving(spawn([...inside, 'socat', '-d', '-d', 'TCP-LISTEN:4000,fork', `UNIX:${dir}/up.sock`]), 'listening on');
  const binds = Object.entries(shown).map(
    ([name, from]) => `mkdir ${dir}/${name} && mount --bind -o ro ${from} ${dir}/${name}`,
  );
  const asRunner = (script, env) => {
    own();
    const mounted = ['sh', '-c', `${binds.join(' && ')} && exec "$@"`, 'sh'];
    const words = [...inside, ...withAccounts(dir), ...mounted, ...asUser(USER), 'sh', '-c', `${COMMIT} && ${script}`];
    return spawn(words, {
      all: true,
      env: { LITELLM_HOST: undefined, LITELLM_MASTER_KEY: undefined, LLM_PROXY_STATE_DIR: undefined, ...env },
    });
  };
  return { ...world, asRunner };
}

describe('the Action under act', () => {
  /** Runs a job whose command makes one call, and then does `end`. */
  async function runJob(end, inputs) {
    const { dir, work, asRunner, provider } = await setUp({ act: join(ROOT, '.cache/validators/bin') });
    for (const part of ['action.yml', 'scripts'])
      cpSync(join(ROOT, part), join(dir, 'product', part), { recursive: true });
    cpSync(join(dir, 'product'), join(work, 'action'), {
      recursive: true,
      filter: (path) => !path.endsWith('product/bin'),
    });
    const said = [
      'outcome',
      ...['cost', 'input-tokens', 'cache-read-tokens', 'output-tokens'].map((name) => `outputs.${name}`),
    ];
    const steps = [
      { uses: 'actions/checkout@v4' },
      {
        id: 'agent',
        uses: './action',
        'continue-on-error': true,
        with: { key: '${{ secrets.KEY }}', command: `${CURL_CHAT}\n${end}`, flags: '--price=*=3,15', ...inputs },
      },
      { run: `echo "said ${said.map((name) => `\${{ steps.agent.${name} }}`).join(' ')}"` },
    ];
    writeAll(work, {
      '.github/workflows/a.yml': stringify({ on: 'push', jobs: { a: { 'runs-on': 'ubuntu-latest', steps } } }),
    });
    const flags =
      '-P ubuntu-latest=-self-hosted --no-cache-server --container-daemon-socket - --artifact-server-addr 127.0.0.1';
    const { all } = await asRunner(`${dir}/act/act ${flags} -s KEY`, { KEY, ACT_DISABLE_VERSION_CHECK: '1' });
    return { all, provider };
  }

  const timeOut = () =>
    withLimitPastStartUp(async (timeout) => {
      const job = await runJob('sleep 1000', { timeout });
      return job.provider.calls.length > 0 ? job : undefined;
    });

  test.each([
    ['succeeds', () => runJob('true'), 'success'],
    ['fails', () => runJob('exit 3'), 'failure'],
    ['times out', timeOut, 'failure'],
  ])('when the command %s, the outputs are set', async (_name, run, outcome) => {
    const { all, provider } = await run();
    expect(all).toContain(`| said ${outcome} 0.00072 100 40 20`);
    expect(all).toContain('| gpt-test | 1 | 100 |');
    expect(all).not.toContain(KEY);
    expect(provider.calls[0].headers['x-litellm-end-user-id']).toMatch(/^gh-/);
  });
});

describe('the template under gitlab-ci-local', () => {
  async function runJob(command) {
    const world = await setUp({ modules: join(ROOT, 'node_modules'), lts: join(LTS_NODE, '..') });
    const { dir, work, cli, asRunner } = world;
    // With its one dependency inside, the tarball installs with no network.
    const manifest = JSON.parse(read(join(ROOT, 'package.json')));
    const files = { ...manifest, scripts: {}, devDependencies: {}, dependencies: {} };
    writeAll(join(dir, 'product'), { 'package.json': JSON.stringify(files) });
    await execa('tar', ['czf', 'product.tgz', '--exclude=product/bin', '--exclude=product/node_modules', 'product'], {
      cwd: dir,
    });
    const variables = {
      LITELLM_MASTER_KEY: KEY,
      LLM_PROXY_PACKAGE: `${dir}/product.tgz`,
      LLM_PROXY_FLAGS: '--max-cost 0.001 --price *=3,15',
    };
    const agent = { extends: '.llm-proxy', variables: { LLM_PROXY_COMMAND: command } };
    writeAll(work, {
      'llm-proxy.yml': (await cli(['render', 'gitlab'])).stdout,
      '.gitlab-ci.yml': stringify({ include: 'llm-proxy.yml', variables, agent }),
    });
    cpSync(join(dir, 'product/node_modules'), join(dir, 'home/node_modules'), { recursive: true });
    const runner = realpathSync(join(CLIENTS, 'gitlab-ci-local')).replace(join(ROOT, 'node_modules'), `${dir}/modules`);
    const flags = '--force-shell-executor --variable CI_JOB_TOKEN=job-token-123';
    return { ...world, ...(await asRunner(`${dir}/lts/node ${runner}/dist/index.js ${flags}`)) };
  }

  test('installs without root, and a budget at the top level holds', async () => {
    const { all, exitCode, work, provider, home } = await runJob({
      value: `echo "token [$CI_JOB_TOKEN]"; for call in 1 2 3; do ${CURL_CHAT}; done`,
      expand: false,
    });
    expect([exitCode, all], all).toEqual([0, expect.stringMatching(/token \[\].*reached --max-cost/s)]);
    expect(provider.calls.length).toBeLessThan(3);
    const log = readdirSync(join(work, 'llm-proxy')).find((name) => name.endsWith('.jsonl'));
    expect(recordsIn(join(work, 'llm-proxy', log), 'start')).toMatchObject([{ limits: { maxCost: 0.001 } }]);
    expect(readdirSync(join(home, '.cache')).filter((name) => name.startsWith('llm-proxy'))).toEqual([]);
  });

  test("a command into which the job's token was expanded is not run", async () => {
    const { all, exitCode } = await runJob('echo "got $CI_JOB_TOKEN"');
    expect([exitCode, all]).toEqual([1, expect.stringContaining('Give that variable expand: false')]);
    expect(all).not.toContain('got job-token');
  });
});
