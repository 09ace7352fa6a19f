import { expect, test } from 'vitest';
import { runsInTurn } from './support/agent-scripts.js';
import { makeProjectWorld } from './support/project-world.js';

const AGENTS = [
  ['claude', '-p', 'fix the failing test'],
  ['codex', 'exec', '--skip-git-repo-check', 'fix the failing test'],
];

test.each([
  ['a venv from pyenv', 'source .venv/bin/activate && pytest', 'sums.py', ['a + b', 'a - b'], ['1 failed', '1 passed']],
  ['Go', 'go test ./...', 'sums.go', ['Add(a, b)', 'Add(a, a)'], ['wrong sum', 'ok ']],
])(
  'in %s, real Claude Code and Codex each see a test fail, fix it and see it pass',
  { timeout: 600_000 },
  async (name, command, file, [right, wrong], [failed, passed]) => {
    const { cli, onHost, provider } = await makeProjectWorld(name);
    const passesOnHost = async () => !(await onHost(`bash -c '${command}'`)).failed;
    // Python trusts its compiled copy of a file that has the same size and the same second.
    const edit = (from, to) => `sed -i 's/${from}/${to}/' ${file} && echo >> ${file}`;
    for (const agent of AGENTS) {
      await onHost(edit(right, wrong));
      expect(await passesOnHost()).toBe(false);
      provider.script = runsInTurn([command, edit(wrong, right), command]);
      const result = await cli(['run', '--', ...agent]);
      expect(result.stdout, result.stderr).toBe('The task is done.');
      expect(provider.script.outputs).toEqual([failed, '', passed].map((words) => expect.stringContaining(words)));
      expect(await passesOnHost()).toBe(true);
    }
  },
);
