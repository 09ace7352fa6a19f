import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runsOnce } from './support/agent-scripts.js';
import { conformance } from './support/conformance.js';
import { read, write } from './support/scratch.js';
import { makeWorld, ROOT, USER } from './support/world.js';

const flags = ['--sandbox', 'firejail'];

describe.each([
  ['root', undefined],
  ['an ordinary user', USER],
])('as %s', (_who, uid) => {
  const setUp = async () => ({ ...(await makeWorld({ uid, accounts: true })), flags });
  conformance(setUp);

  test('the rest of the machine is closed, though Firejail would show it', async () => {
    const { sh } = await setUp();
    const look =
      'ls -A /var/log /opt /srv /home /run/lock /etc/shadow; find / -maxdepth 4 ! -type l -writable | grep -vE "^/(tmp|dev|proc|run$|run/firejail/mnt)"; chmod 666 "$LLM_PROXY_SOCKET" && echo changed; env | grep -i fire';
    // The checkout's own programs are on PATH, and it may lie in one of those folders.
    const unexpected = `grep -v :$ | grep -vxF ${ROOT.split('/')[2] ?? '/'} | grep .`;
    expect((await sh(`{ ${look}; } 2>/dev/null | ${unexpected}; echo looked`, flags)).stdout).toBe('looked');
  });
});

test('Claude Code completes a task, with a prompt longer than Firejail takes', async () => {
  const { cli, provider, work } = await makeWorld();
  provider.script = runsOnce('echo made > result.txt');
  const result = await cli(['run', ...flags, '--', 'claude', '-p', "it's long. ".repeat(1000)]);
  expect([result.stdout, read(join(work, 'result.txt'))], result.stderr).toEqual(['The task is done.', 'made\n']);
});

test('doctor tries a command in it', async () => {
  const { cli } = await makeWorld();
  expect((await cli(['doctor', '--upstream', 'demo', ...flags])).exitCode).toBe(0);
});

test('a mount at another path is refused', async () => {
  const { sh, dir } = await makeWorld();
  write(join(dir, 'data/file'), '');
  expect((await sh('true', [...flags, '--mount', `${dir}/data:/elsewhere`])).stderr).toContain('at another path');
});

test('a path that would add a line to the profile is refused', async () => {
  const { sh, dir } = await makeWorld();
  const path = write(join(dir, 'a\nnoblacklist b'), '');
  expect((await sh('true', [...flags, '--mount', path])).stderr).toContain('punctuation');
});
