import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runsInTurn } from '../support/agent-scripts.js';
import { startOrigin } from '../support/origin.js';
import { startOuterProxy } from '../support/outer-proxy.js';
import { makeProjectWorld } from '../support/project-world.js';
import { publish, serveRegistry, writeAll } from '../support/registry.js';
import { read, scratch } from '../support/scratch.js';
import { LANDLOCK, makeLandlockWorld } from './world.js';

const COMMIT = 'git -c user.name=a -c user.email=a@example.com commit -qam';

test.each([
  ['npm', 'npm test', 'sum.test.js', ['(1, 2)', '(1, 1)'], ['fail 1', 'pass 1']],
  ['a venv from pyenv', '.venv/bin/pytest', 'sums.py', ['a + b', 'a - b'], ['1 failed', '1 passed']],
  ['Go', 'go test ./...', 'sums.go', ['Add(a, b)', 'Add(a, a)'], ['wrong sum', 'ok ']],
])(
  'in %s, real Claude Code fixes a failing test, and its commit arrives',
  { timeout: 600_000 },
  async (name, command, file, [right, wrong], [failed, passed]) => {
    const { cli, onHost, provider, work } = await makeProjectWorld(name, { accounts: false, lifelike: false });
    writeAll(work, { '.gitignore': 'node_modules\n.venv\n__pycache__\n.pytest_cache\n' });
    // Python trusts its compiled copy of a file that has the same size and the same second.
    const edit = (from, to) => `sed -i 's/${from}/${to}/' ${file} && echo >> ${file}`;
    await onHost(`${edit(right, wrong)}; git init -q; git add .; ${COMMIT} broken`);
    expect((await onHost(command)).stdout).toContain(failed);

    provider.script = runsInTurn([command, edit(wrong, right), command, `${COMMIT} fixed`]);
    const result = await cli(['run', ...LANDLOCK, '--', 'claude', '-p', 'fix the failing test']);
    expect([result.exitCode, result.stdout], result.stderr).toEqual([0, 'The task is done.']);
    expect(provider.script.outputs).toEqual([failed, '', passed, ''].map((words) => expect.stringContaining(words)));
    expect((await onHost('git log --format=%s; git status -s')).stdout).toBe('fixed\nbroken');
    expect((await onHost(command)).stdout).toContain(passed);
    // Go makes its cache read-only, and the tests may not be root.
    await onHost('chmod -R u+w ~');
  },
);

test('a dependency installs through --allow-host', async () => {
  const { sh, dir, work, env, records } = await makeLandlockWorld();
  const folder = scratch();
  publish(folder, 'https://api.test');
  const origin = await startOrigin(dir);
  origin.handle = (req, res) => serveRegistry(folder, req, res);
  Object.assign(env, { HTTPS_PROXY: (await startOuterProxy(origin.port)).url, NODE_EXTRA_CA_CERTS: origin.caFile });
  writeAll(work, { 'package.json': '{}' });
  const install = `npm install --silent --no-audit --registry https://api.test/npm/ adder && node -p 'require("adder")(1, 2)'`;
  const { stdout, stderr } = await sh(install, [...LANDLOCK, '--allow-host', 'api.test']);
  expect(stdout, stderr).toBe('3');
  expect(read(join(work, 'package.json'))).toContain('"adder"');
  expect(records('egress')).toContainEqual(expect.objectContaining({ host: 'api.test' }));
});
