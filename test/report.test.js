import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { read, write } from './support/scratch.js';
import { freePort } from './support/machine.js';
import { CURL_CHAT, makeWorld } from './support/world.js';

const MESSAGES = '/v1/messages';
const HOSTILE = '=cmd|"<script>alert(1)</script>" [a](b) @all';

async function twoRuns() {
  const world = await makeWorld();
  for (const [runId, models] of Object.entries({ r1: ['claude-a', 'claude-a', HOSTILE], r2: ['claude-a'] })) {
    const flags = ['--run-id', runId, '--price', 'claude-*=10,100,1,20', '--price', '=*=0,0', '--max-cost', '0.05'];
    const { socketPath } = JSON.parse((await world.cli(['start', ...flags])).stdout);
    for (const model of models) await call(socketPath, MESSAGES, { ...BODIES[MESSAGES], model });
    await call(socketPath, '/nowhere');
    await world.stop(runId);
  }
  return { ...world, report: async (...args) => (await world.cli(['report', ...args])).stdout };
}

test('a report covers one run, several, log files or a folder, each log once', async () => {
  const { report, stop, log, state } = await twoRuns();
  expect(JSON.parse(await report('--run-id', 'r1', '--json'))).toMatchObject({ ...(await stop()), costUsd: 0.00648 });
  for (const choice of [[], ['--run-id', 'r1', '--run-id', 'r2'], [log('r1'), log('r2'), log('r1')], [state]]) {
    expect(JSON.parse(await report(...choice, '--json'))).toMatchObject({
      ...{ requests: 4, refusals: 2, costUsd: 0.00972, head: null },
      runs: [{ runId: 'r1', verdict: 'sealed' }, { runId: 'r2' }],
      models: [{ model: 'claude-a', requests: 3 }, { model: HOSTILE }],
    });
  }
  expect(await report('--run-id', 'r2')).toContain(
    [
      'Model     Requests  Input  Cache read  Cache write  Output     Cost',
      'claude-a         1    100          40           10      20  $0.0032',
    ].join('\n'),
  );
});

test("the agent's text stays text in a spreadsheet, in Markdown and in a browser", async () => {
  const { report, spawn, dir } = await twoRuns();
  const rows = (await report('--csv')).split('\n').slice(1);
  expect(rows.map((row) => row.replace(/,20\d\d-[^,]+Z,,$/, ''))).toEqual([
    'r1,0,claude-a,2,200,80,20,40,0.00648,0',
    `r1,0,"'${HOSTILE.replaceAll('"', '""')}",1,100,40,10,20,0,0`,
    'r2,0,claude-a,1,100,40,10,20,0.00324,0',
  ]);
  const row = (await report('--markdown')).split('\n').find((line) => line.includes('cmd'));
  expect([row.split('|').length, /[<[@]/.test(row)]).toEqual([9, false]);

  const page = write(join(dir, 'report.html'), await report('--html'));
  const chromium = [
    'chromium',
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    `--user-data-dir=${dir}/chromium`,
    '--dump-dom',
    page,
  ];
  const dom = (await spawn(['unshare', '--net', ...chromium])).stdout;
  expect(dom).toContain('&lt;script&gt;');
  expect(dom).not.toMatch(/<script|<link|src=|href=|url\(/);
  expect(
    ['<rect class="call"', '<path class="refusal"', 'budget $0.05<'].map((mark) => dom.split(mark).length - 1),
  ).toEqual([4, 2, 2]);
});

test('an edited log is reported as one, and a file that is no log is one line', async () => {
  const { report, cli, log, dir } = await twoRuns();
  write(log(), read(log()).replace('"costUsd":0.00324', '"costUsd":0'));
  expect(await report(log())).toContain('was edited');
  const result = await cli(['report', write(join(dir, 'notes.txt'), 'notes')]);
  expect(result).toMatchObject({
    exitCode: 1,
    stdout: '',
    stderr: expect.stringMatching(/^.*notes.txt.*audit record.*$/),
  });
});

test('a log counts once however it was uploaded, and what is no log is skipped and named', async () => {
  const { cli, log, dir } = await twoRuns();
  const folder = join(dir, 'uploads');
  const whole = read(log('r1'));
  write(join(folder, 'a/early.jsonl'), whole.slice(0, whole.length / 2));
  for (const name of ['c/audit.jsonl', 'd.jsonl/again.jsonl']) write(join(folder, name), whole);
  cpSync(log('r2'), join(folder, 'r2.jsonl'));
  expect((await cli(['report', '--strict', folder])).exitCode).toBe(0);

  const [empty, other] = [write(join(folder, 'empty.jsonl'), ''), write(join(folder, 'other.jsonl'), '{"a":1}\n')];
  const { stdout, exitCode } = await cli(['report', '--json', folder]);
  expect([exitCode, JSON.parse(stdout)]).toMatchObject([
    0,
    { requests: 4, runs: [{ verdict: 'sealed' }, { verdict: 'sealed' }], skipped: [{ path: empty }, { path: other }] },
  ]);
  expect(await cli(['report', '--strict', folder])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining(`Skipped ${empty}: it is empty.`),
  });
});

test('copies of a log that differ are both counted, and fail --strict', async () => {
  const { cli, log, dir } = await twoRuns();
  const copy = write(join(dir, 'copy.jsonl'), read(log()).replace('"status":200', '"status":201'));
  const { stdout, stderr, exitCode } = await cli(['report', '--json', '--strict', log(), copy]);
  expect([exitCode, JSON.parse(stdout).requests, stderr]).toEqual([1, 6, expect.stringContaining('and then differ')]);
});

test('verify takes several files or a folder, and fails if one does', async () => {
  const { cli, log, state } = await twoRuns();
  for (const given of [[state], [log('r1'), log('r2')]])
    expect(await cli(['verify', ...given])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringMatching(/2 of 2 are sealed/),
    });
  write(log(), read(log()).replace('"status":200', '"status":201'));
  expect(await cli(['verify', state])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining(`edited: ${log()}`),
  });
  expect((await cli(['verify', state, '--head', 'a'.repeat(64)])).exitCode).toBe(2);
});

test('the CSV has the time, the tags and the answering model after the earlier columns', async () => {
  const { sh, cli, records } = await makeWorld();
  await sh(CURL_CHAT, ['--upstream-kind', 'openai', '--tag', 'nightly', '--tag', 'team:a']);
  const [head, row] = (await cli(['report', '--csv'])).stdout.split('\n');
  expect(head).toMatch(/^runId,attempt,model,requests,.*,unpricedRequests,startedAt,tags,answeredBy$/);
  expect(row).toContain(`,${records('start')[0].time},"nightly,team:a",gpt-test`);
});

test('calls that never reached the upstream are said to have failed', async () => {
  const { sh, cli } = await makeWorld();
  const { stderr } = await sh(`for call in $(seq 11); do ${CURL_CHAT}; done`, [
    '--upstream',
    `127.0.0.1:${await freePort()}`,
  ]);
  expect(stderr).toContain('11 requests (11 failed)');
  for (const said of [stderr, (await cli(['report'])).stdout])
    expect(said).toContain('11 calls failed: the upstream could not be reached');
});

test('the page counts a refused host, and with several runs opens with their totals', async () => {
  const { sh, cli } = await makeWorld();
  await sh('curl -s https://other.test/', ['--allow-host', 'allowed.test']);
  await cli(['run', '--', 'sh', '-c', CURL_CHAT]);
  const page = (await cli(['report', '--html'])).stdout;
  expect(page).toMatch(/<dt>Refusals<\/dt><dd>1<.*<h2>Runs<.*<svg.*<td>egress<\/td><td>1</s);
  expect(page.match(/<svg/g)).toHaveLength(1);
});

test("the page shows a copy's diff as text, also once it is applied", async () => {
  const { sh, cli, work } = await makeWorld();
  write(join(work, 'a'), 'old\n');
  await sh("echo '<b>new' > a", ['--workspace', 'copy']);
  const diff = /"removed">-old<.*"added">\+&#60;b&#62;new</s;
  expect((await cli(['report', '--html'])).stdout).toMatch(diff);
  await cli(['apply', '--run-id', 'r1']);
  expect((await cli(['report', '--html'])).stdout).toMatch(diff);
});

test.each([
  ['its line ends converted', (text) => text.replaceAll('\n', '\r\n')],
  ['a line added', (text) => `${text}junk\n`],
])('a copy with %s counts once, and fails --strict in either order', async (_name, edit) => {
  const { cli, log, dir } = await twoRuns();
  const copy = write(join(dir, 'copy.jsonl'), edit(read(log())));
  for (const paths of [
    [log(), copy],
    [copy, log()],
  ]) {
    const { stdout, stderr, exitCode } = await cli(['report', '--json', '--strict', ...paths]);
    expect([exitCode, JSON.parse(stdout), stderr]).toMatchObject([
      1,
      { requests: 3, verdict: 'sealed' },
      expect.stringContaining('copy.jsonl'),
    ]);
  }
});
