import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { read, write } from './support/scratch.js';
import { makeWorld } from './support/world.js';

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
  expect((await report('--csv')).split('\n').slice(1)).toEqual([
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
