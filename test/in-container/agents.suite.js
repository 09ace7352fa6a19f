import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AGENTS, AGENTS_PATH, scriptFor } from '../support/agents.js';
import { read } from '../support/scratch.js';
import { LANDLOCK, makeLandlockWorld } from './world.js';

test.each(Object.keys(AGENTS))('%s writes a file', async (name) => {
  const { cli, spawn, work, provider } = await makeLandlockWorld({ env: { PATH: AGENTS_PATH } });
  await spawn(['git', 'init', '-q']);
  provider.script = scriptFor(name);
  const model = { Codex: 'gpt-5', 'Gemini CLI': 'gemini-2.5-pro' }[name] ?? 'claude-opus-4-5';
  const flags = [...LANDLOCK, '--run-id', 'r1', '--timeout', '80', '--model', model];
  const ran = await cli(['run', ...flags, '--', ...AGENTS[name].command]);
  expect([ran.exitCode, read(join(work, 'result.txt'))], ran.stdout + ran.stderr).toEqual([0, 'made in r1\n']);
});
