import { existsSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AGENTS, AGENTS_PATH, scriptFor, TASK } from './support/agents.js';
import { BODIES, call } from './support/http.js';
import { KEY, read, recordsIn, write } from './support/scratch.js';
import { CURL_CHAT, makeWorld, printed } from './support/world.js';

const itemsIn = (log) => recordsIn(`${log}.transcript`).flatMap(({ items }) => items);

test.each(['Claude Code', 'Codex', 'Gemini CLI', 'pi'])(
  '%s leaves a transcript that has each step once',
  async (name) => {
    const { cli, spawn, provider, log } = await makeWorld({ env: { PATH: AGENTS_PATH } });
    await spawn(['git', 'init', '-q']);
    provider.script = scriptFor(name);
    await cli(['run', '--run-id', 'r1', '--transcript', '--model', 'an-alias', '--', ...AGENTS[name].command]);
    const steps = itemsIn(log()).filter(
      ({ role, text }) => role === 'assistant' || role === 'tool' || text.trim() === TASK,
    );
    expect(steps).toMatchObject([
      { role: 'user', type: 'text' },
      { type: 'tool_call', text: expect.stringContaining('result.txt') },
      { type: 'tool_result' },
      { role: 'assistant', text: 'The task is done.' },
    ]);
    expect(itemsIn(log()).filter(({ type }) => type === 'tools')).toHaveLength(1);
    const { stdout } = await cli(['transcript', '--run-id', 'r1']);
    expect(stdout).toMatch(
      /== Turn 1: an-alias.*\[1\] tool call: .*echo "made in \$RUN_ID".*== Turn 2.*\[2\] assistant\n {2}\| The task is done\./s,
    );
    expect(read(log())).not.toMatch(new RegExp(`${TASK}|made in`));
  },
);

test('it is private, hidden from this sandbox and later ones, and holds no secret', async () => {
  const { sh, cli, work, provider } = await makeWorld();
  provider.script = () => ({ text: `the key is ${KEY}` });
  const path = join(work, 'a.jsonl.transcript');
  const script = `${CURL_CHAT} >/dev/null; cat *.transcript; echo x >> a.jsonl.transcript`;
  const own = await sh(script, ['--transcript', '--audit-log', 'a.jsonl']);
  const later = await cli(['run', '--', 'cat', path]);
  expect([own.stdout, later.stdout, statSync(path).mode & 0o777]).toEqual(['', '', 0o600]);
  expect(read(path)).toMatch(/"hello".*the key is \*{20}/s);
  expect((await cli(['verify', 'a.jsonl'])).stdout).toContain("transcript's 2 lines are whole");
});

test('verify finds any edit, no edited line is shown, and a log alone still verifies', async () => {
  const { sh, cli, log } = await makeWorld();
  for (let starts = 0; starts < 2; starts++) await sh(CURL_CHAT, ['--transcript']);
  const path = `${log()}.transcript`;
  const whole = read(path);
  const lines = whole.split(/(?<=\n)/);
  expect((await cli(['verify', log()])).exitCode).toBe(0);
  for (const edited of [
    lines.slice(0, -1).join(''),
    whole + lines[0],
    lines.toReversed().join(''),
    whole.replace('hello', 'jello'),
  ]) {
    write(path, edited);
    expect((await cli(['verify', log()])).stdout).toMatch(/^edited: Line \d of the transcript/);
  }
  expect(await cli(['transcript', log()])).toMatchObject({
    exitCode: 1,
    stdout: '',
    stderr: expect.stringContaining('changed at turn 1'),
  });
  expect((await cli(['report', '--html', log()])).stdout).not.toContain('jello');
  rmSync(path);
  expect((await cli(['verify', log()])).stdout).toMatch(/^sealed.*was not checked/);
});

test('a line that a crash left without its digest is no edit, and the next start goes on from before it', async () => {
  const { start, sh, cli, log, records } = await makeWorld();
  const { socketPath, pid } = await start(['--transcript']);
  await call(socketPath, '/v1/messages', BODIES['/v1/messages']);
  await expect.poll(() => records('response')).toHaveLength(1);
  process.kill(pid, 'SIGKILL');
  await expect.poll(async () => (await cli(['list'])).stdout).toContain('crashed');
  write(`${log()}.transcript`, `${read(`${log()}.transcript`)}{"v":1,"ca`);
  expect((await cli(['verify', log()])).stdout).toMatch(/^unsealed/);
  await sh(CURL_CHAT, ['--transcript']);
  expect((await cli(['verify', log()])).stdout).toMatch(/^sealed.*4 lines are whole/);
});

test('one that cannot be written is reported, and stops no call', async () => {
  const { sh, work, home } = await makeWorld();
  symlinkSync(write(join(home, 'mine'), 'mine'), join(work, 'a.jsonl.transcript'));
  const { stdout, stderr } = await sh(CURL_CHAT, ['--transcript', '--audit-log', 'a.jsonl']);
  expect([stdout, stderr]).toEqual([
    expect.stringContaining('Hello'),
    expect.stringContaining('transcript is not whole'),
  ]);
  expect(read(join(home, 'mine'))).toBe('mine');
});

test('without the flag there is none, and asking for it says why', async () => {
  const { sh, cli, log } = await makeWorld();
  await sh(CURL_CHAT);
  expect(existsSync(`${log()}.transcript`)).toBe(false);
  expect((await cli(['transcript', '--run-id', 'r1'])).stderr).toContain('only with --transcript');
});

test('--follow prints each turn as it comes, until the run ends', async () => {
  const { start, stop, cli, log } = await makeWorld();
  const { socketPath } = await start(['--transcript']);
  const following = cli(['transcript', '--run-id', 'r1', '--follow', '--json']);
  const seen = printed(following, 'Hello');
  await call(socketPath, '/v1/messages', BODIES['/v1/messages']);
  await seen;
  await stop();
  expect(`${(await following).stdout}\n`).toBe(read(`${log()}.transcript`));
});

test('hostile text stays text in a terminal, a page and Markdown', async () => {
  const { start, stop, cli, provider, log, dir, spawn } = await makeWorld();
  const hostile =
    '\u001b[2J\u202e</pre></details><script>document.title="owned"</script><img src=x>\n== Turn 9\r[a](https://example.com) @team `|\n::error::x';
  provider.script = () => ({ tool: { name: hostile, input: { [hostile]: hostile } } });
  const { socketPath } = await start(['--transcript']);
  await call(socketPath, '/v1/messages', {
    model: '<b>',
    system: hostile,
    messages: [{ role: 'user', content: hostile.repeat(20) }],
  });
  await stop();
  const [terminal, markdown, page] = await Promise.all(
    [['transcript'], ['report', '--markdown'], ['report', '--html']].map(
      async (words) => (await cli([...words, log()])).stdout,
    ),
  );
  for (const mark of ['\u001b', '\u202e', '\r']) expect(terminal + markdown + page).not.toContain(mark);
  expect(terminal.split('\n').filter((line) => !/^(\[1\] | {2}\| |$)/.test(line))).toEqual([
    expect.stringMatching(/^== Turn 1/),
  ]);
  expect(markdown.split('#### Tool calls\n\n')[1]).toMatch(/^- Turn 1, [^<>[\]`|@\n]*$/);
  const flags = '--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom'.split(' ');
  const { stdout } = await spawn(['unshare', '--net', 'chromium', ...flags, write(join(dir, 'page.html'), page)]);
  expect(stdout).toContain('&lt;script&gt;');
  expect(stdout).not.toMatch(/<(script|img)/);
});
