import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { withRepository } from './support/git-world.js';
import { KEY, read, write } from './support/scratch.js';
import { complaintOf } from './support/validate.js';
import { copySource, CURL_CHAT, makeWorld, ROOT } from './support/world.js';

const GITHUB = {
  GITHUB_ACTIONS: 'true',
  GITHUB_REPOSITORY: 'team/app',
  GITHUB_RUN_ID: '77',
  GITHUB_JOB: 'fix',
  GITHUB_RUN_ATTEMPT: '2',
};
const recipe = (heading) =>
  new RegExp(`## ${heading}.*?\`\`\`yaml\n(.*?)\`\`\``, 's').exec(read(join(ROOT, 'docs/guides/ci.md')))[1];

describe('the GitHub Action', () => {
  const action = parse(read(join(ROOT, 'action.yml')));

  /** Plays the runner's part: fills in expressions, starts a step as it would, and reads back its outputs. */
  async function makeRunner(given, actionPath = ROOT) {
    const world = await makeWorld({ env: { ...GITHUB, LITELLM_MASTER_KEY: '', LITELLM_HOST: '' } });
    const defaults = Object.entries(action.inputs).map(([name, input]) => [name, input.default ?? '']);
    const inputs = {
      ...Object.fromEntries(defaults),
      key: KEY,
      upstream: world.provider.url,
      flags: '--price=gpt-*=3,15\r\n\n--env A=b c\n',
      ...given,
    };
    const context = { inputs, steps: { install: { outputs: { 'state-dir': world.state } } } };
    const fill = (text) =>
      text.replace(
        /\$\{\{ (\S+) \}\}/g,
        (_mark, path) => path.split('.').reduce((value, name) => value?.[name], context) ?? '',
      );
    const summary = join(world.dir, 'summary.md');
    const step = (id, options = {}) => {
      const { run, env } = action.runs.steps.find((each) => each.id === id);
      const files = {
        GITHUB_OUTPUT: write(join(world.dir, `${id}.out`), ''),
        GITHUB_STEP_SUMMARY: summary,
        GITHUB_ACTION_PATH: actionPath,
        RUNNER_TEMP: world.dir,
      };
      const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(value)]));
      const child = world.spawn(
        ['bash', '--noprofile', '--norc', '-eo', 'pipefail', write(join(world.dir, `${id}.sh`), run)],
        { env: { ...options.env, ...files, ...variables } },
      );
      const lines = () =>
        [...read(files.GITHUB_OUTPUT).matchAll(/^([^=]+)=(.*)\n/gm)].map(([, name, value]) => [name, value]);
      return {
        pid: child.pid,
        done: child.then((result) => ((context.steps[id] = { outputs: Object.fromEntries(lines()) }), result)),
      };
    };
    const outputs = () =>
      Object.fromEntries(Object.entries(action.outputs).map(([name, { value }]) => [name, fill(value)]));
    return { ...world, step, outputs, summary: () => read(summary) };
  }

  test("it fits GitHub's schema, and no expression is pasted into a script", async () => {
    expect(
      await complaintOf('check-jsonschema', '--builtin-schema', 'github-actions', join(ROOT, 'action.yml')),
    ).toBeUndefined();
    expect(action.runs.steps.filter(({ run }) => run.includes('${{'))).toEqual([]);
    expect(action.runs.steps.at(-1).if).toMatch(/^always\(\)/);
  });

  test('from a bare checkout it installs, masks the key, runs, and reports', { timeout: 600_000 }, async () => {
    const source = join((await makeWorld()).dir, 'action');
    await copySource(source);
    const { step, outputs, summary, cli } = await makeRunner({ command: `echo "$A"; env\n${CURL_CHAT}` }, source);
    const installed = await step('install', { env: process.env }).done;
    expect(installed.exitCode, installed.stderr).toBe(0);
    expect(existsSync(join(source, 'test/node_modules/@openai'))).toBe(false);

    const [mask, guard, ...rest] = (await step('run').done).stdout.split('\n');
    expect([mask, guard, rest[0]]).toEqual([
      `::add-mask::${KEY}`,
      expect.stringMatching(/^::stop-commands::[0-9a-f]{32}$/),
      'b c',
    ]);
    expect(rest.join()).not.toContain(KEY);
    await step('report').done;
    expect(outputs()).toMatchObject({
      cost: '0.00072',
      'run-id': expect.stringMatching(/^gh-team-app-77-fix-\w{8}$/),
      'audit-log': expect.stringContaining('/2/'),
    });
    expect((await cli(['verify', outputs()['audit-log'], '--head', outputs().head])).exitCode).toBe(0);
    expect(summary()).toContain('| gpt-test | 1 | 100 |');
  });

  test('with workspace copy, the checkout stays as it was and the patch is an output', async () => {
    const { step, outputs, summary, spawn, work } = await makeRunner({ workspace: 'copy', command: 'echo made > new' });
    await step('run').done;
    await step('report').done;
    expect([read(join(work, 'new')), summary()]).toEqual([undefined, expect.stringContaining('new (added)')]);
    await spawn(['git', 'apply', outputs().patch]);
    expect(read(join(work, 'new'))).toBe('made\n');
  });

  test("with branch, the docs' job pushes all the work, and no file of the checkout changes", async () => {
    const job = parse(read(join(ROOT, 'examples/workflow.yml')));
    expect(parse(recipe('GitHub Actions'))).toEqual(job);
    const { with: inputs } = job.jobs.fix.steps.find(({ id }) => id === 'agent');
    const runner = await makeRunner({ branch: 'agent/fix', command: 'echo two > a; git commit -qam two; touch new' });
    const { step, outputs, dir, env } = runner;
    const { host } = await withRepository(
      runner,
      'git clone -q --bare . ../origin.git; git remote add origin ../origin.git',
    );
    const workflow = write(join(dir, 'workflow.json'), JSON.stringify(job));
    expect(await complaintOf('check-jsonschema', '--builtin-schema', 'github-workflows', workflow)).toBeUndefined();
    expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(Object.keys(inputs)));

    await step('run').done;
    await step('report').done;
    const [push] = job.jobs.fix.steps.at(-1).run.split('\n');
    await host(push, { env: { ...env, BRANCH: outputs().branch } });
    expect(await host('git status -sb; git -C ../origin.git diff --name-only main agent/fix')).toBe('## main\na\nnew');
  });

  test.each([
    [{ branch: 'a b' }, 'a name that git takes'],
    [{ branch: 'main' }, 'a branch that exists'],
    [{ branch: 'b', workspace: 'live' }, 'needs workspace copy'],
  ])('%j is refused before the command runs', async (inputs, words) => {
    const runner = await makeRunner({ ...inputs, command: CURL_CHAT });
    await withRepository(runner);
    expect(await runner.step('run').done).toMatchObject({ exitCode: 125, stderr: expect.stringContaining(words) });
    expect(runner.provider.calls).toEqual([]);
  });

  test("the summary is written by the run's own step too, since a step's timeout cancels the last one", async () => {
    const { step, summary, work } = await makeRunner({ command: `${CURL_CHAT}; touch waiting; sleep 1000` });
    const run = step('run');
    await expect.poll(() => existsSync(join(work, 'waiting'))).toBe(true);
    process.kill(run.pid, 'SIGINT');
    await run.done;
    const written = summary();
    await step('report').done;
    expect([written, summary()]).toEqual([expect.stringContaining('| gpt-test | 1 |'), written]);
  });

  test('with transcript, the summary lists the tool calls', async () => {
    const { step, summary, provider } = await makeRunner({ transcript: 'true', command: CURL_CHAT });
    provider.script = () => ({ tool: { name: 'bash', input: { command: 'ls' } } });
    await step('run').done;
    expect(summary()).toContain('- Turn 1, bash: command: ls');
  });

  test('a config file chooses what the inputs leave open', async () => {
    const { step, work } = await makeRunner({ config: 'llm.yaml', command: 'echo "$HOME $B"', 'run-id': 'mine' });
    write(join(work, 'llm.yaml'), 'sandbox: firejail\nrun-id: other\nenv: [B=2]');
    const { stdout, stderr } = await step('run').done;
    expect([stdout.split('\n').at(-1), stderr]).toEqual(['/tmp/agent-home 2', expect.stringContaining('Run mine/0')]);
  });

  test.each([
    ['fails', 'exit 3', undefined, 3],
    ['is cancelled', 'touch waiting; sleep 1000', 'SIGINT', 130],
    ['is killed', 'touch waiting; sleep 1000', 'SIGKILL', undefined],
  ])('when the command %s, the outputs and the summary are still given', async (_name, end, signal, exitCode) => {
    const { step, outputs, summary, cli, work } = await makeRunner({ command: `${CURL_CHAT}\n${end}` });
    const run = step('run');
    if (signal) {
      await expect.poll(() => existsSync(join(work, 'waiting'))).toBe(true);
      process.kill(run.pid, signal);
    }
    expect((await run.done).exitCode).toBe(exitCode);
    await step('report').done;
    expect([outputs().cost, summary()]).toEqual(['0.00072', expect.stringContaining('gpt-test')]);
    expect((await cli(['verify', outputs()['audit-log'], '--head', outputs().head])).exitCode).toBe(0);
  });
});

test("the GitLab template fits GitLab's schema, and its scripts run a job", async () => {
  const { cli, spawn, dir, work, env, provider } = await makeWorld();
  const template = parse((await cli(['render', 'gitlab'])).stdout);
  const { agent } = parse(recipe('GitLab\n'));
  const job = { ...template[agent.extends], before_script: agent.before_script };
  expect(
    await complaintOf(
      'check-jsonschema',
      '--builtin-schema',
      'gitlab-ci',
      write(join(dir, 'ci.json'), JSON.stringify({ job })),
    ),
  ).toBeUndefined();

  mkdirSync(join(dir, 'bin'));
  symlinkSync(join(ROOT, 'dist/llm-proxy-manager.cjs'), join(dir, 'bin/llm-proxy-manager'));
  await spawn([
    'sh',
    '-c',
    'git init -q && git remote add origin https://gitlab-ci-token:job-token@example.com/app.git',
  ]);
  const gitlab = {
    GITLAB_CI: 'true',
    CI_PROJECT_PATH_SLUG: 'team-app',
    CI_JOB_NAME_SLUG: 'agent',
    CI_JOB_ID: '9',
    CI_JOB_RETRY_COUNT: '1',
    CI_PROJECT_URL: 'https://example.com/app',
  };
  const variables = {
    ...gitlab,
    PATH: `${dir}/bin:${env.PATH}`,
    LLM_PROXY_FLAGS: '--model gpt-*',
    LLM_PROXY_COMMAND: `cat .git/config; ${CURL_CHAT}; exit 5`,
  };
  const script = (lines) => spawn(['bash', '-eo', 'pipefail', '-c', lines.join('\n')], { env: variables });
  expect(await script(job.script)).toMatchObject({ exitCode: 5, stdout: expect.not.stringContaining('job-token') });
  expect(provider.calls[0].headers['x-litellm-end-user-id']).toMatch(/^gl-team-app-agent-9-\w{8}\/1$/);
  expect((await script(job.after_script)).stdout).toContain('Head of the log');
  for (const path of job.artifacts.paths)
    expect(read(join(work, path.replace('$CI_JOB_ID', '9')))).toContain('gpt-test');
});

test('a given run id or attempt beats the CI job, and two runs in one job differ', async () => {
  const { cli } = await makeWorld({ env: { ...GITHUB, GITHUB_JOB: `é ${'x'.repeat(200)}` } });
  const identity = async (...flags) => (await cli(['run', ...flags, '--', 'sh', '-c', 'echo $RUN_ID/$ATTEMPT'])).stdout;
  expect([await identity('--run-id', 'mine'), await identity('--attempt', '7')]).toEqual([
    'mine/0',
    expect.stringMatching(/^gh-.*\/7$/),
  ]);
  expect(await identity()).not.toBe(await identity());
  expect(await identity('--attempt', '999')).toMatch(/^(?=.{1,64}$)gh-team-app-77-x+-\w{8}\/999$/);
});
