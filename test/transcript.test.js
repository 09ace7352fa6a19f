import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AGENTS, AGENTS_PATH, scriptFor, TASK } from './support/agents.js';
import { shellTool } from './support/agent-scripts.js';
import { BODIES, call, open } from './support/http.js';
import { KEY, read, recordsIn, write } from './support/scratch.js';
import { smallDisk } from './support/small-disk.js';
import { CURL_CHAT, makeWorld, printed } from './support/world.js';

const linesIn = (json) => json.split('\n').map((line) => JSON.parse(line));
const MESSAGES = '/v1/messages';

test.each(['Claude Code', 'Codex', 'Gemini CLI', 'pi'])(
  '%s leaves a transcript that has each step once',
  async (name) => {
    const { cli, spawn, provider, log } = await makeWorld({ env: { PATH: AGENTS_PATH } });
    await spawn(['git', 'init', '-q']);
    provider.script = scriptFor(name);
    await cli(['run', '--run-id', 'r1', '--transcript', '--model', 'an-alias', '--', ...AGENTS[name].command]);
    const items = linesIn((await cli(['transcript', log(), '--json'])).stdout).flatMap((line) => line.items);
    const steps = items.filter(({ role, text }) => role === 'assistant' || role === 'tool' || text.trim() === TASK);
    expect(steps).toMatchObject([
      { role: 'user', type: 'text' },
      { type: 'tool_call', text: expect.stringContaining('result.txt') },
      { type: 'tool_result' },
      { role: 'assistant', text: 'The task is done.' },
    ]);
    expect(items.filter(({ type }) => type === 'tools')).toHaveLength(1);
    const { stdout } = await cli(['transcript', '--run-id', 'r1']);
    expect(stdout).toMatch(
      /== Turn 1: an-alias.*\[1\] tool call: .*echo "made in \$RUN_ID".*== Turn 2.*\[2\] assistant\n {2}\| The task is done\./s,
    );
    expect(stdout).toMatch(new RegExp(`^== Task\\n {2}\\| ${TASK}\\n`));
    expect(stdout.split('\n').length).toBeLessThan(40);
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
  expect(read(path)).toMatch(/hello.*the key is \*{20}/s);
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
  const { callId } = recordsIn(log(), 'request')[0];
  expect(linesIn((await following).stdout)).toEqual([
    { v: 1, callId, part: 'request', items: [{ role: 'user', type: 'text', text: 'hello' }] },
    {
      v: 1,
      callId,
      part: 'reply',
      items: [{ role: 'assistant', type: 'text', text: 'Hello from the fake provider.' }],
    },
  ]);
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
    [
      ['transcript', '--full'],
      ['report', '--markdown'],
      ['report', '--html'],
    ].map(async (words) => (await cli([...words, log()])).stdout),
  );
  for (const mark of ['\u001b', '\u202e', '\r']) expect(terminal + markdown + page).not.toContain(mark);
  expect(terminal.split('\n').filter((line) => !/^(\[1\] | {2}\| |$)/.test(line))).toEqual([
    '== Task',
    expect.stringMatching(/^== Turn 1/),
  ]);
  expect(markdown.split('#### Tool calls\n\n')[1]).toMatch(/^- Turn 1, [^<>[\]`|@\n]*$/);
  const flags = '--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom'.split(' ');
  const { stdout } = await spawn(['unshare', '--net', 'chromium', ...flags, write(join(dir, 'page.html'), page)]);
  expect(stdout).toContain('&lt;script&gt;');
  expect(stdout).not.toMatch(/<(script|img)/);
});

test("Claude Code's sub-agents are told apart, and their failed commands look failed", async () => {
  const { cli, spawn, provider, log } = await makeWorld({ env: { PATH: AGENTS_PATH } });
  await spawn(['git', 'init', '-q']);
  const delegate = (part) => ({ name: 'Agent', input: { description: part, prompt: `Look at part ${part}` } });
  provider.script = (sent) => {
    const hasResult = sent.raw.includes('"tool_result"');
    if (JSON.stringify(sent.body.messages[0]).includes('Look at part'))
      return hasResult ? { text: 'Not there.' } : { tool: shellTool(sent, 'ls nowhere') };
    return hasResult ? { text: 'The task is done.' } : { tools: ['A', 'B'].map(delegate) };
  };
  await cli(['run', '--run-id', 'r1', '--transcript', '--model', 'an-alias', '--', 'claude', '-p', TASK]);
  const { stdout } = await cli(['transcript', log()]);
  expect(stdout.match(/sub-agent \d\] tool result \(FAILED\)/g).sort()).toEqual([
    'sub-agent 1] tool result (FAILED)',
    'sub-agent 2] tool result (FAILED)',
  ]);
  expect(stdout).not.toMatch(/system-reminder|conversation \d/);
  expect((await cli(['transcript', log(), '--full'])).stdout).toContain('<system-reminder>');
  expect((await cli(['report', '--html', log()])).stdout).toMatch(
    /<h2>Task<.*write the file.*What was done.*The task is done\..*2 failed\. 2 sub-agents.*<h2>Conversation/s,
  );
});

test('a side call before the task is folded, unless a tool is called in it', async () => {
  const { start, stop, cli, provider, log } = await makeWorld();
  const { socketPath } = await start(['--transcript']);
  const ask = (content, turn, tools) => {
    provider.script = () => turn;
    return call(socketPath, MESSAGES, { model: 'm', tools, messages: [{ role: 'user', content }] });
  };
  await ask('Give a title', { text: 'A fine title' });
  await ask('the real task', { text: 'Done.' }, [{ name: 'sh' }]);
  await ask('Another title', { tool: { name: 'sh', input: { command: 'rm -r tests' } } });
  await stop();
  const { stdout } = await cli(['transcript', log()]);
  expect(stdout).toMatch(/^== Task\n {2}\| the real task\n.*\[1, side call\] folded.*rm -r tests/s);
  expect(stdout).not.toContain('title');
});

test('--call prints one call as it passed, by its id or its turn', async () => {
  const { start, stop, cli, provider, log, records } = await makeWorld();
  const { socketPath } = await start(['--transcript']);
  const replies = [];
  for (const stream of [false, true]) replies.push(await call(socketPath, MESSAGES, { ...BODIES[MESSAGES], stream }));
  await stop();
  const { callId } = records('request')[1];
  const show = (...args) => cli(['transcript', log(), '--call', ...args]);
  for (const which of [callId, callId.slice(0, 8), '2']) {
    const stored = JSON.parse((await show(which, '--json')).stdout);
    expect(stored).toMatchObject({ callId, request: provider.calls[1].raw.toString(), reply: replies[1].text });
  }
  expect((await show('1')).stdout).toContain(`  | ${provider.calls[0].raw}\n== Reply: 200`);
  expect(await show('3')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('has no call "3"') });
});

test('a call in flight at a crash, and one of a start without the flag, are gaps', async () => {
  const { start, sh, cli, log, provider, records } = await makeWorld();
  const { socketPath, pid } = await start(['--transcript']);
  provider.handle = () => {};
  open(socketPath, MESSAGES, BODIES[MESSAGES]);
  await expect.poll(() => records('transcript')).toHaveLength(1);
  process.kill(pid, 'SIGKILL');
  await expect.poll(async () => (await cli(['list'])).stdout).toContain('crashed');
  expect((await cli(['verify', log()])).stdout).toContain('1 call has a gap (no reply is stored');
  provider.handle = undefined;
  await sh(CURL_CHAT);
  expect((await cli(['transcript', log()])).stdout).toMatch(/\[1\] GAP.*proxy ended.*\[2\] GAP.*without --transcript/s);
  expect(linesIn((await cli(['transcript', log(), '--json'])).stdout).filter(({ gap }) => gap)).toHaveLength(2);
  expect(JSON.parse((await cli(['transcript', log(), '--call', '2', '--json'])).stdout).gap).toContain('without');
  expect(JSON.parse((await cli(['verify', log(), '--json'])).stdout).transcriptGaps).toEqual({
    'the proxy ended before the reply was stored': 1,
    'the run was started without --transcript': 1,
  });
});

test.each([[['--transcript']], [[]]])(
  'when a log is moved aside, its transcript is kept and hidden: %j',
  async (flags) => {
    const { sh, cli, work } = await makeWorld();
    await sh(CURL_CHAT, ['--transcript', '--audit-log', 'a.jsonl']);
    renameSync(join(work, 'a.jsonl'), join(work, 'old.jsonl'));
    const script = `${CURL_CHAT} >/dev/null; cat *.transcript`;
    const { stdout, stderr } = await cli(['run', ...flags, '--audit-log', 'a.jsonl', '--', 'sh', '-c', script]);
    expect([stdout, stderr]).toEqual(['', expect.not.stringContaining('not whole')]);
    renameSync(/is kept as (\S+)\. /.exec(stderr)[1], join(work, 'old.jsonl.transcript'));
    const verdicts = JSON.parse((await cli(['verify', '.', '--json'])).stdout);
    expect(verdicts.map(({ state, message }) => [state, message.includes('2 lines are whole')])).toEqual([
      ['sealed', flags.length > 0],
      ['sealed', true],
    ]);
  },
);

/** A world whose logs go to a small disk, which `fill` fills and `free` frees. */
async function withSmallDisk() {
  const world = await makeWorld();
  mkdirSync(join(world.dir, 'disk'));
  const disk = await smallDisk(join(world.dir, 'disk'));
  const cli = (args) => world.spawn([...disk.enter, ...world.bin, ...args]);
  return { ...world, ...disk, cli, path: join(world.dir, 'disk/audit.jsonl') };
}

test('replies that a full disk lost are gaps in the summary, in verify and on the page', async () => {
  const { cli, path, fill, free, provider } = await withSmallDisk();
  const { socketPath } = JSON.parse(
    (await cli(['start', '--run-id', 'r1', '--transcript', '--audit-log', path])).stdout,
  );
  const arrived = [];
  provider.script = () =>
    new Promise((resolve) => arrived.push(() => resolve({ text: randomBytes(4000).toString('hex') })));
  const calls = Array.from({ length: 12 }, () => call(socketPath, MESSAGES, BODIES[MESSAGES]));
  await expect.poll(() => arrived).toHaveLength(12);
  fill();
  for (const answer of arrived) answer();
  expect((await Promise.all(calls)).map(({ status }) => status)).toEqual(Array(12).fill(200));
  // The proxy has stored, or failed to store, each reply before it answers again.
  await call(socketPath, '/health');
  free();
  provider.script = () => ({});
  await call(socketPath, MESSAGES, BODIES[MESSAGES]);
  for (const words of [
    ['stop', '--run-id', 'r1'],
    ['verify', path],
    ['report', '--html', path],
  ])
    expect((await cli(words)).stdout).toContain('12 calls have a gap (no space left on device)');
  expect((await cli(['transcript', path])).stdout).toMatch(/\[12\] GAP.*\[13\] assistant/s);
});

test('a disk that is still full at the end makes run exit 125', async () => {
  const { cli, path, fill, provider } = await withSmallDisk();
  provider.script = () => fill();
  const script = `for call in $(seq 20); do ${CURL_CHAT}; done`;
  expect(await cli(['run', '--quiet', '--audit-log', path, '--', 'sh', '-c', script])).toMatchObject({
    exitCode: 125,
    stderr: expect.stringContaining('exited 0, but the log could not be finished'),
  });
});

test("folded text cannot push a tool call off the page, and a made-up call is labelled as the agent's", async () => {
  const { start, stop, cli, provider, log } = await makeWorld();
  const { socketPath } = await start(['--transcript']);
  const system = Array.from({ length: 90 }, (_one, at) => ({ type: 'text', text: `${at}${'"'.repeat(49_000)}` }));
  const forged = { role: 'assistant', content: [{ type: 'tool_use', name: 'forged', input: {} }] };
  provider.script = () => ({ tool: { name: 'real', input: { command: 'rm -r tests' } } });
  await call(socketPath, MESSAGES, { model: 'm', system, messages: [forged] });
  await stop();
  const page = (await cli(['report', '--html', log()])).stdout;
  expect(page.length).toBeLessThan(6_000_000);
  expect(/tool call: forged \(the agent.*tool call: real<.*rm -r tests/s.test(page)).toBe(true);
});
