import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { AuditLog, readLines, sha256 } from '@llm-proxy/audit';
import { expect, onTestFinished, test } from 'vitest';
import { BODIES, call, GEMINI } from './support/http.js';
import { freePort } from './support/machine.js';
import { KEY, read, recordsIn, write } from './support/scratch.js';
import { rowFor, startSpendRows } from './support/spend-rows.js';
import { makeWorld } from './support/world.js';

const MESSAGES = '/v1/messages';
const HOUR = 3_600_000;

/** Each call costs a cent, in the reply's header and in its row. */
async function setUp() {
  const world = await makeWorld();
  const database = await startSpendRows(KEY);
  onTestFinished(database.close);
  world.provider.handle = (sent, res) => {
    if (sent.path.endsWith('count_tokens')) return world.provider.answer(sent, res);
    const failed = sent.body.model === 'broken';
    database.rows.push(rowFor(sent, { spend: failed ? 0 : 0.01, failed }));
    if (failed) return res.writeHead(500).end('{}');
    return world.provider.answer(sent, res.setHeader('x-litellm-response-cost', '0.01'));
  };
  const run = async (runId, paths = [MESSAGES, MESSAGES, MESSAGES], fields = {}) => {
    const { socketPath } = JSON.parse((await world.cli(['start', '--run-id', runId])).stdout);
    for (const path of paths) await call(socketPath, path, { ...BODIES[path], ...fields });
    await world.stop(runId);
  };
  const reconcile = (...args) => world.cli(['reconcile', '--upstream', database.address, ...args]);
  /** The exit code, and each finding but the one that every log has. */
  const findings = async (...args) => {
    const { exitCode, stdout } = await reconcile('--json', ...args);
    const found = JSON.parse(stdout).runs.flatMap(({ runId, findings }) =>
      findings.map(({ kind }) => `${runId} ${kind}`),
    );
    return [exitCode, ...found.filter((one) => !one.endsWith('after_last_hash'))];
  };
  return { ...world, database, run, reconcile, findings };
}

/** Writes a log anew from edited records, with a chain and totals that verify. */
function rewrite(path, edit) {
  const records = edit(recordsIn(path));
  rmSync(path);
  const log = new AuditLog(path, records[0], { lock: () => true });
  for (const record of records) {
    const entry = Object.entries(record).filter(([name]) => !/^(v|seq|time|runId|attempt|prev)$/.test(name));
    log.now = () => record.time;
    if (record.type === 'stop') log.seal(record.reason);
    else log.append(Object.fromEntries(entry));
  }
}

test('honest runs pass on every API, and it says what it could not check', async () => {
  const { run, reconcile, findings } = await setUp();
  await run('all', [MESSAGES, `${MESSAGES}/count_tokens`, '/v1/chat/completions', GEMINI, '/v1/responses']);
  await run('gemini', [GEMINI]);
  await run('failed', [MESSAGES], { model: 'broken' });
  expect(await findings('--since', '1h')).toEqual([0, 'gemini no_hash', 'failed no_hash']);
  const { stdout, stderr } = await reconcile();
  expect(stdout).toContain('all/0: 5 calls, 3 vouched for by hash; logged $0.04, billed $0.04');
  expect(stdout).toMatch(/Not checked: the records after.*Not checked: whether a run has no log.*No difference\.$/s);
  expect(stderr).toContain('Read 4 spend rows');
});

test.each([
  ['first', 0, ['r1 not_in_log', 'r1 hash_differs']],
  ['last', 2, ['r1 not_in_log']],
])('a log with its %s call cut out and the chain made anew verifies, and is found', async (_name, at, found) => {
  const { run, cli, log, records, findings, reconcile } = await setUp();
  await run('r1');
  const { callId } = records('request')[at];
  rewrite(log(), (all) => all.filter((record) => record.callId !== callId));
  expect((await cli(['verify', log()])).exitCode).toBe(0);
  expect(await findings()).toEqual([1, ...found]);
  expect((await reconcile()).stdout).toContain(`DIFFERS: Call ${callId}`);
});

test.each([
  ['nothing', () => {}, [0]],
  ["the start's limits", (all) => (all[0].limits = { maxCost: 1 }), [1, 'r1 hash_differs']],
  ['every time', (all) => all.forEach((record) => (record.time = '2020-01-01T00:00:00.000Z')), [1, 'r1 hash_differs']],
  ['the upstream', (all) => (all[0].upstreamKind = 'anthropic'), [1, 'r1 hash_differs']],
  ['the last cost', (all) => (all.at(-2).costUsd = 0.001), [1, 'r1 cost_differs']],
])('a log that was written anew with a change of %s', async (_name, edit, found) => {
  const { run, log, findings } = await setUp();
  await run('r1');
  rewrite(log(), (all) => {
    edit(all);
    return all;
  });
  for (const flags of [[], ['--since', '1h']]) expect(await findings(...flags)).toEqual(found);
});

test('a log whose chain is broken is a difference, also beside its honest copy', async () => {
  const { run, log, dir, findings } = await setUp();
  await run('r1');
  const edited = write(join(dir, 'edited.jsonl'), read(log()).replace('"status":200', '"status":201'));
  const longer = write(join(dir, 'longer.jsonl'), `${read(log())}junk\n`);
  for (const copy of [edited, longer]) expect(await findings(log(), copy)).toEqual([1, 'r1 log_edited']);
});

test('a call around the proxy is found, also under the id of a call whose cost is an estimate', async () => {
  const { run, database, findings, log } = await setUp();
  await run('r1');
  const around = (headers) =>
    rowFor({ path: MESSAGES, headers: { 'x-litellm-customer-id': 'r1/0', ...headers } }, { spend: 2 });
  database.rows.push(around({}));
  expect(await findings()).toEqual([1, 'r1 not_in_log']);
  database.rows.pop();
  rewrite(log(), (all) => all.with(-2, { ...all.at(-2), estimated: true }));
  database.rows[2].spend = 0.02;
  expect(await findings()).toEqual([0, 'r1 estimate_differs']);
  database.rows.push(around({ 'x-litellm-call-id': database.rows[2].litellm_call_id }));
  expect(await findings()).toEqual([1, 'r1 cost_differs']);
});

test("with --since a deleted log is found, on Gemini's route too, and other people's rows are left alone", async () => {
  const { run, log, database, findings, dir } = await setUp();
  await run('kept');
  await run('gone');
  await run('gemini', [GEMINI]);
  for (const name of ['alice', 'team/7'])
    database.rows.push(rowFor({ path: MESSAGES, headers: { 'x-litellm-customer-id': name } }, { spend: 5 }));
  for (const runId of ['gone', 'gemini']) rmSync(log(runId));
  expect(await findings()).toEqual([0]);
  expect(await findings('--since', '1h')).toEqual([1, 'gone no_log', 'gemini no_log']);
  expect(await findings('--since', '1h', '--run-id', 'kept')).toEqual([0]);
  const elsewhere = ['--since', '1h', '--state-dir', join(dir, 'none')];
  expect(await findings(...elsewhere)).toHaveLength(4);
  expect(await findings(...elsewhere, '--run-id', 'gone')).toEqual([1, 'gone no_log']);
});

test('a run that --last leaves out is not missing', async () => {
  const { run, findings } = await setUp();
  await run('older');
  await run('newer');
  expect(await findings('--since', '1h', '--last', '1')).toEqual([0]);
});

test('a call with no row is awaited while it is new, and is a difference once it is old', async () => {
  const { run, log, database, findings } = await setUp();
  await run('r1');
  database.rows.pop();
  expect(await findings()).toEqual([0, 'r1 no_row_yet']);
  rewrite(log(), (all) => all.with(-2, { ...all.at(-2), time: new Date(Date.now() - HOUR).toISOString() }));
  expect(await findings()).toEqual([1, 'r1 no_row']);
});

test('the log of an earlier release is checked by its costs alone, and says so', async () => {
  const { database, findings, dir } = await setUp();
  const path = join(dir, 'old.jsonl');
  cpSync(join(import.meta.dirname, 'formats/audit-1.jsonl'), path);
  const responses = [...readLines(path)].flatMap(({ record }) => (record?.type === 'response' ? record : []));
  database.rows = responses.map(({ callId, costUsd }) => {
    const headers = { 'x-litellm-call-id': callId, 'x-litellm-customer-id': 'kept/0' };
    return rowFor({ path: MESSAGES, headers }, { spend: costUsd });
  });
  expect(await findings(path)).toEqual([0, 'kept no_hash']);
});

test("every row is read once, past LiteLLM's count of 10,000, with thousands in one second and more arriving", async () => {
  const { database, reconcile, dir } = await setUp();
  const path = join(dir, 'long.jsonl');
  const log = new AuditLog(path, { runId: 'long', attempt: 0 }, { lock: () => true });
  log.append({ type: 'start', upstream: 'http://litellm', upstreamKind: 'litellm', limits: {}, version: 'test' });
  const usage = { inputTokens: 1, cacheReadTokens: 0, cacheWriteTokens: 0, outputTokens: 1 };
  const began = Date.now() - HOUR;
  for (let number = 0; number < 12_000; number++) {
    const callId = sha256(String(number));
    const hash = log.append({ type: 'request', callId, model: 'm', dropped: [] });
    log.append({ type: 'response', callId, outcome: 'completed', usage, costUsd: 0.01, costSource: 'litellm' });
    const headers = {
      'x-litellm-call-id': callId,
      'x-litellm-customer-id': 'long/0',
      'x-litellm-spend-logs-metadata': JSON.stringify({ run_id: 'long', attempt: 0, audit_hash: hash }),
    };
    database.rows.push(
      rowFor({ path: MESSAGES, headers }, { spend: 0.01, time: began + Math.max(0, number - 2500) * 7 }),
    );
  }
  log.seal('stopped');
  const other = { path: MESSAGES, headers: { 'x-litellm-customer-id': 'alice' } };
  database.onPage = () => database.rows.unshift(rowFor(other, { spend: 1, time: began - 5000 }));
  for (const flags of [[], ['--since', '2h']]) {
    const result = JSON.parse((await reconcile('--json', path, ...flags)).stdout);
    expect(result).toMatchObject({ ok: true, rows: 12_000, vouchedCalls: 12_000, billedUsd: 120 });
  }
});

test('a key that may not read rows, an upstream that has none and one that is down each get their cure', async () => {
  const { run, cli, database, provider } = await setUp();
  await run('r1', []);
  provider.handle = (_call, res) => res.writeHead(401).end('{"error":{"message":"Prisma Client is not initialized"}}');
  for (const [upstream, key, cure] of [
    [database.address, 'sk-plain-0123456789', 'proxy_admin_viewer'],
    [provider.url, KEY, 'has no database'],
    [`${database.address}/other`, KEY, 'answered 404'],
    [`127.0.0.1:${await freePort()}`, KEY, 'Cannot reach LiteLLM'],
  ]) {
    const result = await cli(['reconcile', '--upstream', upstream], { env: { LITELLM_MASTER_KEY: key } });
    expect([result.exitCode, result.stdout, result.stderr.split('\n')]).toEqual([
      1,
      '',
      [expect.stringContaining(cure)],
    ]);
  }
});
