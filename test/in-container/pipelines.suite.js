import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { KEY, read } from '../support/scratch.js';
import { CURL_CHAT, makeWorld, ROOT } from '../support/world.js';

const COMMAND = `${CURL_CHAT} > reply`;

test("the Action's scripts run a job with no input but the command and the key", async () => {
  const { spawn, dir, work, state } = await makeWorld();
  const { runs } = parse(read(join(ROOT, 'action.yml')));
  const unset = Object.fromEntries(runs.steps.flatMap(({ env }) => Object.keys(env)).map((name) => [name, '']));
  const runner = {
    GITHUB_ACTION_PATH: ROOT,
    RUNNER_TEMP: dir,
    GITHUB_OUTPUT: `${dir}/out`,
    GITHUB_STEP_SUMMARY: `${dir}/sum`,
  };
  const env = { ...unset, ...runner, STATE_DIR: state, INPUT_COMMAND: COMMAND, INPUT_KEY: KEY };
  for (const { run } of runs.steps) {
    const { exitCode, stderr } = await spawn(['bash', '-ec', run], { env });
    expect(exitCode, stderr).toBe(0);
  }
  expect(read(join(work, 'reply'))).toContain('Hello from');
  expect(read(`${dir}/sum`)).toContain('gpt-test');
});

test("the GitLab template's script runs a job", async () => {
  const { spawn, dir, work, env } = await makeWorld();
  mkdirSync(join(dir, 'bin'));
  symlinkSync(join(ROOT, 'dist/llm-proxy-manager.cjs'), join(dir, 'bin/llm-proxy-manager'));
  const { script } = parse(read(join(ROOT, 'templates/gitlab-ci.yml')))['.llm-proxy'];
  const variables = { PATH: `${dir}/bin:${env.PATH}`, CI_JOB_ID: '9', LLM_PROXY_COMMAND: COMMAND };
  const { exitCode, stderr } = await spawn(['bash', '-eo', 'pipefail', '-c', script.join('\n')], { env: variables });
  expect(exitCode, stderr).toBe(0);
  expect(read(join(work, 'reply'))).toContain('Hello from');
});
