import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { read, write } from './support/scratch.js';
import { CURL_CHAT, makeWorld } from './support/world.js';

async function setUp() {
  const world = await makeWorld();
  const { cli, state } = world;
  const run = (id, flags = [], script = 'true') =>
    cli(['run', '--run-id', id, '--price', '*=3,15', ...flags, '--', 'sh', '-c', script]);
  const json = async (...words) => JSON.parse((await cli([...words, '--json'])).stdout);
  const backdate = (id) => {
    const path = join(state, 'runs', id, '0/state.json');
    write(path, read(path).replace(/"\d{4}-/g, '"2020-'));
  };
  return { ...world, run, json, backdate };
}

test('a run says what it is at its start', async () => {
  const { run, work } = await setUp();
  const { stderr } = await run('a', ['--max-cost', '5', '--model', 'gpt-*'], 'echo theirs >&2');
  expect(stderr.split('\n').slice(0, 2)).toEqual([
    `llm-proxy-manager: Starting a/0; limits: $5.00, only gpt-*; workspace: live, ${work}`,
    'theirs',
  ]);
});

test('--quiet silences all but errors, also from a config file', async () => {
  const { run, dir, home } = await setUp();
  const config = ['--config', write(join(home, 'llm.yaml'), 'quiet: true')];
  for (const flags of [['--quiet'], config])
    expect((await run('b', flags, 'echo theirs >&2; touch new')).stderr).toBe('theirs');
  const missing = join(dir, 'nowhere');
  expect((await run('c', ['--quiet', '--mount', missing])).stderr).toContain(missing);
});

test('list shows what each run was, and list and report take the recent ones', async () => {
  const { run, json, cli, work, backdate } = await setUp();
  for (const id of ['old', 'b', 'a']) await run(id, [], `${CURL_CHAT}; exit 3`);
  backdate('old');
  expect(await json('list', '--last', '1')).toMatchObject([
    { runId: 'a', program: 'sh', folder: work, exitCode: 3, costUsd: 0.00072 },
  ]);
  for (const since of ['400d', '2021-01-01'])
    expect(await json('list', '--since', since)).toMatchObject([{ runId: 'b' }, { runId: 'a' }]);
  expect((await json('report', '--last', '2')).runs).toMatchObject([{ runId: 'b' }, { runId: 'a' }]);
  expect((await cli(['list'])).stdout).toMatch(/\na\/0 +stopped .* sh +\S+ +3 +\$0\.00072 .*\nTotal +\$0\.0022$/);
  expect((await cli(['report'])).stdout).toMatch(/\na\/0 .*\nTotal +3 /);
});

test("the log does not hold a command's arguments", async () => {
  const { run, log } = await setUp();
  await run('a', [], `${CURL_CHAT}; exit 3`);
  expect(read(log('a'))).not.toContain('curl');
});

test('a --since that finds no run, or that has no unit, gets its cure', async () => {
  const { run, cli } = await setUp();
  await run('a');
  expect((await cli(['report', '--since', '2999-01-01'])).stderr).toContain('earlier --since');
  expect((await cli(['list', '--since', '30'])).stderr).toContain('an age such as 2h or 30d');
});

test('prune removes ended runs, and never a running one or work that was not applied', async () => {
  const { run, json, cli, backdate, state, start, work } = await setUp();
  await run('old', ['--transcript']);
  await run('elsewhere', ['--audit-log', 'kept.jsonl']);
  await run('copy', ['--workspace', 'copy'], 'touch made');
  await run('new');
  await start();
  ['old', 'elsewhere', 'copy', 'r1'].forEach(backdate);
  const ids = (runs) => runs.map(({ runId }) => runId).sort();
  const dry = await json('prune', '--older-than', '30d', '--dry-run');
  expect([ids(dry.removed), ids(dry.kept), (await json('list')).length]).toEqual([['elsewhere', 'old'], ['copy'], 5]);
  expect(await json('prune', '--older-than', '30d')).toEqual(dry);
  expect([ids(await json('list')), existsSync(join(state, 'runs/old'))]).toEqual([['copy', 'new', 'r1'], false]);
  expect([read(join(work, 'kept.jsonl')), (await run('look', [], 'cat kept.jsonl')).stdout]).toEqual([
    expect.stringContaining('"stop"'),
    '',
  ]);
  await cli(['apply', '--run-id', 'copy']);
  expect((await cli(['prune', '--older-than', '30d'])).stdout).toBe('Removed copy/0.');
  expect((await cli(['prune'])).exitCode).toBe(2);
});

test("a sandbox reads no other run's state, yet hides their logs, also those from before the index", async () => {
  const { run, state } = await setUp();
  await run('a', ['--audit-log', 'a.jsonl']);
  rmSync(join(state, 'guarded'), { recursive: true });
  expect((await run('b', [], 'cat a.jsonl')).stdout).toBe('');
  rmSync(join(state, 'runs/a'), { recursive: true });
  expect(await run('c', [], 'cat a.jsonl')).toMatchObject({ exitCode: 0, stdout: '' });
});

test("the report's axes use round numbers", async () => {
  const { run, cli } = await setUp();
  await run('a', ['--max-cost', '0.37'], `${CURL_CHAT}; sleep 0.3`);
  const labels = [...(await cli(['report', '--html'])).stdout.matchAll(/text-anchor="\w+">([^<]*)/g)].map(
    ([, text]) => text,
  );
  expect(labels.filter((text) => text.startsWith('$'))).toEqual(['$0.00', '$0.10', '$0.20', '$0.30', '$0.40']);
  for (const text of labels.filter((one) => /^\d/.test(one))) expect(text).toMatch(/^(0|\d+0 ms|\d+ s)$/);
});
