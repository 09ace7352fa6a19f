import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AGENTS_PATH } from './support/agents.js';
import { freePort } from './support/machine.js';
import { read, write } from './support/scratch.js';
import { openTerminal } from './support/terminal.js';
import { makeWorld, printed, shellLine } from './support/world.js';

const SESSION = ['--session', 'day'];
const TALK = '~/.claude/projects/p/talk.jsonl';
const says = (text) => `mkdir -p ~/.claude/projects/p; echo ${text} >> ${TALK}`;

describe('a later run resumes the conversation of', () => {
  test.each([
    ['claude', ['-p'], ['--continue', '-p']],
    ['codex', ['exec'], ['exec', 'resume', '--last']],
    ['opencode', ['run'], ['run', '--continue']],
    ['aider', ['--message'], ['--restore-chat-history', '--message']],
    ['gemini', ['-p'], ['--resume', 'latest', '-p']],
    ['qwen', ['-p'], ['--continue', '-p']],
    ['copilot', ['-p'], ['--continue', '-p']],
    ['pi', ['-p'], ['--continue', '-p']],
  ])('%s', async (program, first, second) => {
    const { cli, spawn, provider } = await makeWorld({ env: { PATH: AGENTS_PATH } });
    await spawn(['git', 'init', '-q']);
    const run = (...words) =>
      cli(['run', ...SESSION, '--model', 'gpt-test', '--timeout', '50', '--', program, ...words]);
    await run(...first, 'The heron is grey.');
    provider.calls.length = 0;
    const { exitCode, stdout, stderr } = await run(...second, 'Which colour?');
    expect(exitCode, stdout + stderr).toBe(0);
    const asked = provider.calls.map(({ raw }) => raw.toString()).filter((body) => body.includes('Which colour?'));
    expect(
      asked.some((body) => body.includes('The heron is grey.')),
      stdout + stderr,
    ).toBe(true);
  });
});

test('only conversations are kept: no setting, memory, program or link', async () => {
  const { sh, state } = await makeWorld();
  const plant = `${says('one')}; cd ~/.claude; echo hook > settings.json; cd projects/p; mkdir memory; echo x > memory/MEMORY.md
    ln -s /etc/passwd link.jsonl; mkfifo fifo.jsonl; echo x > $LLM_PROXY_SESSION/.bashrc; chmod 0 memory`;
  await sh(plant, SESSION);
  const { stdout } = await sh('cd $LLM_PROXY_SESSION; find . ! -type d; grep -c hook ~/.claude/settings.json', SESSION);
  expect(stdout).toBe('./.claude/projects/p/talk.jsonl\n0');
  expect(statSync(join(state, 'sessions/day')).mode & 0o777).toBe(0o700);
});

test('off a terminal nothing is kept, and resuming says so', async () => {
  const { sh, cli, state } = await makeWorld();
  await sh(says('one'));
  expect(existsSync(join(state, 'sessions'))).toBe(false);
  expect((await cli(['run', '--', 'claude', '--continue', '--version'])).stderr).toMatch(
    /no conversation.*--session NAME/,
  );
  expect((await cli(['run', '--', 'claude', '--version', 'do not --continue'])).stderr).not.toContain('--session');
});

test("on a terminal the folder's session is the default, and --no-session turns it off", async () => {
  const world = await makeWorld();
  const count = (...flags) =>
    shellLine([
      ...world.bin,
      'run',
      '--quiet',
      ...flags,
      '--',
      'sh',
      '-c',
      `${says('x')}; printf "lines:%s " $(wc -l < ${TALK})`,
    ]);
  write(
    join(world.dir, 'day.sh'),
    [count(), count(), count('--no-session'), 'mkdir ../other; cd ../other', count()].join('\n'),
  );
  const terminal = await openTerminal(world);
  await terminal.run('sh ../day.sh');
  await terminal.shows(/lines:1\s+lines:2\s+lines:1\s+lines:1/);
});

test('a session survives SIGKILL, and what was planted before it is gone', async () => {
  const { sh } = await makeWorld();
  const run = sh(`${says('one')}; echo x > $LLM_PROXY_SESSION/planted; echo ready; sleep 600`, SESSION);
  await printed(run, 'ready');
  run.kill('SIGKILL');
  await run;
  const { stdout } = await sh(`cat ${TALK}; ls $LLM_PROXY_SESSION`, [...SESSION, '--run-id', 'r2']);
  expect(stdout).toBe('one');
});

test('two runs at once both keep their conversations, and prune spares a session in use', async () => {
  const { sh, cli } = await makeWorld();
  const first = sh(`${says('one')}; echo ready; read -r _; ${says('three')}`, SESSION, { stdin: 'pipe' });
  await printed(first, 'ready');
  await sh(says('two'), [...SESSION, '--run-id', 'r2']);
  expect((await cli(['prune', '--older-than', '2999-01-01'])).stdout).not.toContain('session');
  first.stdin.end('\n');
  await first;
  expect((await sh(`cat ${TALK}`, SESSION)).stdout).toBe('one\ntwo\nthree');
});

test('no other sandbox sees a session, nor can one be mounted', async () => {
  const { sh, dir, state } = await makeWorld();
  await sh(says('private'), SESSION);
  for (const mount of [dir, state]) {
    const looked = await sh(`grep -r private ${state} /llm-proxy; echo looked`, [
      '--session',
      'other',
      '--mount',
      mount,
    ]);
    expect(looked.stdout).toBe('looked');
  }
  expect((await sh('true', ['--mount', join(state, 'sessions/day')])).stderr).toContain('no sandbox may see');
});

test('a session of format 1 is listed, resumed and pruned', async () => {
  const { sh, cli, state } = await makeWorld();
  write(join(state, 'sessions/day/session.json'), read(join(import.meta.dirname, 'formats/session-1.json')));
  write(join(state, 'sessions/day/home/.claude/projects/p/talk.jsonl'), 'old\n');
  const listed = [{ name: 'day', usedAt: '2026-12-20T09:00:00.000Z', folder: '/srv/project' }];
  expect(JSON.parse((await cli(['list', '--sessions', '--json'])).stdout)).toEqual(listed);
  expect((await cli(['list'])).stdout).toMatch(/day +2026-12-20T09.* +\/srv\/project/);
  expect((await sh(`cat ${TALK}`, SESSION)).stdout).toBe('old');
  expect((await cli(['prune', '--older-than', '1d'])).stdout).toBe('Nothing to remove.');
  expect((await cli(['prune', '--older-than', '2999-01-01', '--dry-run'])).stdout).toContain(
    'Would remove the session day.',
  );
  expect((await cli(['prune', '--older-than', '2999-01-01'])).stdout).toContain('Removed the session day.');
  expect((await cli(['list', '--sessions'])).stdout).toBe('No sessions.');
});

test.each([
  [['--session', '../x'], 'must be 1 to 128'],
  [[...SESSION, '--no-session'], 'Choose one of'],
  [['--session', 'later'], 'a later release'],
])('%j is refused', async (flags, message) => {
  const { sh, state } = await makeWorld();
  write(join(state, 'sessions/later/session.json'), '{"v":2}');
  expect(await sh('true', flags)).toMatchObject({ exitCode: 125, stderr: expect.stringContaining(message) });
});

const DEEP = `node -e "for (let n = 0; n < 30; n++) { const name = 'd'.repeat(200); fs.mkdirSync(name); process.chdir(name); } fs.writeFileSync('planted', '')"`;

test("a tree too deep to name, or a folder in a conversation's place, is cleaned too", async () => {
  const { sh, state } = await makeWorld();
  const flags = [...SESSION, '--publish', `${await freePort()}:3000`];
  const plant = `cd $LLM_PROXY_SESSION; mkdir .codex/history.jsonl; ${DEEP}; cd $LLM_PROXY_PUBLISH_SOCKETS; ${DEEP}`;
  expect((await sh(plant, flags)).exitCode).toBe(0);
  expect(readdirSync(join(state, 'sessions/day/home'))).toEqual([]);
});

test('a folder that is no session of this release is neither pruned nor cleaned', async () => {
  const { sh, cli, state } = await makeWorld();
  const files = [
    write(join(state, 'sessions/mine/home/notes'), 'mine'),
    write(join(state, 'sessions/later/session.json'), '{"v":2}'),
  ];
  expect((await cli(['prune', '--older-than', '2999-01-01'])).stdout).toBe('Nothing to remove.');
  expect((await sh('true', ['--session', 'mine'])).stderr).toContain('no session of ours');
  expect(files.map(existsSync)).toEqual([true, true]);
});
