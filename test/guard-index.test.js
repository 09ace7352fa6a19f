import { readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KEY, read, write } from './support/scratch.js';
import { makeWorld } from './support/world.js';

const DAMAGE = {
  'an empty index of format 1': (state) => write(join(state, 'guarded.index'), ''),
  'a garbled index of format 1': (state) => write(join(state, 'guarded.index'), '\0\0{"v":1,"sec\nnull\n{"secret":7}'),
  'no index': () => {},
  'an empty file for an index': (state) => write(join(state, 'guarded'), ''),
  'half an index': (state) => write(join(state, 'guarded/format-2'), ''),
};

test.each(Object.keys(DAMAGE))("with %s, running and past runs' files are still hidden", async (name) => {
  const { cli, start, sh, state, work } = await makeWorld();
  await start(['--key-file', write(join(work, 'running.key'), KEY)]);
  await cli(['run', '--audit-log', 'past.jsonl', '--', 'true']);
  rmSync(join(state, 'guarded'), { recursive: true });
  DAMAGE[name](state);
  expect(await sh('cat running.key past.jsonl', ['--run-id', 'r2'])).toMatchObject({ exitCode: 0, stdout: '' });
  expect(readdirSync(state).sort()).toEqual(['guarded', 'runs', 'workspaces']);
});

test("a running run's key file is hidden from a sandbox of another state folder", async () => {
  const { start, sh, dir, work } = await makeWorld();
  await start(['--key-file', write(join(work, 'running.key'), KEY)]);
  expect(await sh('cat running.key', ['--state-dir', join(dir, 'other')])).toMatchObject({ exitCode: 0, stdout: '' });
});

/** A world whose project holds the logs of 1,500 past runs, the newest last. */
async function withPastLogs(nameOf) {
  const world = await makeWorld();
  const logs = Array.from({ length: 1500 }, (_one, number) => write(join(world.work, nameOf(number)), 'past'));
  logs.forEach((path, number) => utimesSync(path, number, number));
  const lines = logs.map((log) => JSON.stringify({ v: 1, secret: [log, `${log}.transcript`], readOnly: [] }));
  write(join(world.state, 'guarded.index'), lines.join('\n'));
  return { ...world, logs };
}

const LOOK = 'grep -rlx past . | wc -l; grep -c "$PWD" /proc/self/mountinfo';

test.each([
  ['one folder', (number) => `ci/logs/${number}.jsonl`],
  ['a folder each', (number) => `ci/logs/${number}/audit.jsonl`],
])('1,500 logs in %s are hidden by a few mounts', async (_name, nameOf) => {
  const { sh, work, logs } = await withPastLogs(nameOf);
  const script = `${LOOK}; touch ci/new; mv ci gone || ls ci/logs`;
  const { stdout, stderr } = await sh(script, ['--audit-log', 'ci/logs/now.jsonl']);
  expect(stdout.split('\n')).toEqual(['0', '3']);
  expect(stderr).toContain('ci/logs" holds many runs');
  expect([join(work, 'ci/new'), logs[0]].map(read)).toEqual(['', 'past']);
});

test('folders with 1,500 logs and other files are read-only, and a key in one stays hidden', async () => {
  const { sh, start, work } = await withPastLogs((number) => `logs/${number % 2 ? 'ci/' : ''}${number}.jsonl`);
  write(join(work, 'logs/ci/README'), 'mine\n');
  await start(['--key-file', write(join(work, 'logs/ci/key'), KEY)]);
  const script =
    'cat logs/ci/README logs/ci/key logs/ci/1499.jsonl; rm logs/0.jsonl || rm logs/ci/1.jsonl || echo kept';
  const { stdout, stderr } = await sh(script, ['--run-id', 'r2']);
  expect(stdout).toBe('mine\nkept');
  expect(stderr).toMatch(/1300 older logs.*the agent can read them/);
});

test("a user's file in the index's place is left alone", async () => {
  const { cli, state } = await makeWorld();
  const file = write(join(state, 'guarded'), 'mine');
  const { exitCode, stderr } = await cli(['run', '--', 'true']);
  expect([exitCode, stderr, read(file)]).toEqual([125, expect.stringContaining('move it away'), 'mine']);
});

test("a run's own log in the project is no change", async () => {
  const { cli } = await makeWorld();
  const { stderr } = await cli(['run', '--transcript', '--audit-log', 'now.jsonl', '--', 'touch', 'new']);
  expect(stderr).toContain('Changed 1 file: new (added)');
});

test("of 1,500 logs among the project's own files the newest are hidden, and the rest are named", async () => {
  const { sh } = await withPastLogs((number) => `${number}.jsonl`);
  const { stdout, stderr } = await sh(`${LOOK}; cat 1499.jsonl`);
  expect(stdout.split('\n')).toEqual(['1300', '201']);
  expect(stderr).toMatch(/1300 older logs.*1299\.jsonl.*Move them/);
});

test('a copy has none of them, and needs no mount for that', async () => {
  const { sh } = await withPastLogs((number) => `${number}.jsonl`);
  const { stdout, stderr } = await sh(LOOK, ['--workspace', 'copy']);
  expect([stdout.split('\n')[0], stderr.includes('older logs')]).toEqual(['0', false]);
});

test.each(['claude -p a/private', 'TOKEN=private'])('the command %j is logged by its start alone', async (word) => {
  const { cli, records } = await makeWorld();
  await cli(['run', '--run-id', 'r1', '--', word]);
  expect(records('command')[0].program).toBe(word.split(/[ =]/)[0]);
});
