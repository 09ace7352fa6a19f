import { createHash } from 'node:crypto';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ, read, recordsIn, SAVED_AS, scratch, write } from '../../../test/support/scratch.js';
import { AuditLog, summarise, UNKNOWN_USAGE, verify } from '../src/index.ts';

const RUN = { runId: 'r', attempt: 1 };
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

function begin(path, run = RUN) {
  const log = new AuditLog(path, run, { lock: () => true });
  log.append({ type: 'start', upstream: 'demo', upstreamKind: 'litellm', limits: {}, version: '1' });
  return log;
}

function addCall(log, costUsd, usage = UNKNOWN_USAGE) {
  log.append({
    type: 'request',
    callId: 'c',
    method: 'POST',
    route: '/v1/messages',
    model: 'm',
    stream: false,
    dropped: ['x'],
  });
  log.append({
    type: 'response',
    callId: 'c',
    status: 200,
    outcome: 'completed',
    durationMs: 1,
    firstByteMs: 1,
    usage,
    costUsd,
    costSource: null,
  });
}

function sealedLog() {
  const path = join(scratch(), 'audit.jsonl');
  const log = begin(path);
  addCall(log, 0.1, { ...UNKNOWN_USAGE, inputTokens: 5 });
  addCall(log, 0.2, { ...UNKNOWN_USAGE, inputTokens: 6 });
  addCall(log, null);
  log.append({ type: 'refusal', status: 404, code: 'route_not_allowed', count: 7 });
  log.seal('stopped');
  return path;
}

test('each record carries the hash of the line before it, in a file that only its owner can read', () => {
  const path = sealedLog();
  const lines = read(path).trimEnd().split('\n');
  recordsIn(path).forEach((record, seq) =>
    expect(record).toMatchObject({ v: 1, seq, ...RUN, prev: seq ? sha256(lines[seq - 1]) : null }),
  );
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(verify(path, sha256(lines.at(-1)))).toMatchObject({ state: 'sealed', records: 9, crashes: 0 });
});

test('the summary adds up what is known, and leaves the rest null', () => {
  expect(summarise(sealedLog())).toMatchObject({
    ...{ requests: 3, refusals: 7, costUsd: 0.3, unpricedRequests: 1, dropped: ['x'], sealed: true },
    usage: { inputTokens: 11, cacheReadTokens: null, cacheWriteTokens: null, outputTokens: null },
  });
  const path = join(scratch(), 'audit.jsonl');
  addCall(begin(path), null);
  expect(summarise(path)).toMatchObject({ costUsd: null, sealed: false });
});

test('a change to any byte is found: before the last line by the chain, and in it by the head', () => {
  const path = sealedLog();
  const whole = readFileSync(path);
  const { head } = summarise(path);
  const lastLine = whole.lastIndexOf('\n', -2) + 1;
  const property = fc.property(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
    writeFileSync(
      path,
      whole.map((byte, index) => (index === at ? byte ^ flip : byte)),
    );
    expect(verify(path, head).state).toBe('edited');
    if (at < lastLine) expect(verify(path).state).toBe('edited');
  });
  fc.assert(property, FUZZ);
});

test.each([
  ['a removed line', (lines) => lines.toSpliced(2, 1)],
  ['a removed first line', (lines) => lines.slice(1)],
  ['swapped lines', (lines) => [lines[0], lines[2], lines[1], ...lines.slice(3)]],
  ['changed totals', (lines) => lines.map((line) => line.replace('"requests":3', '"requests":2'))],
])('%s is an edit', (_name, edit) => {
  const path = sealedLog();
  writeFileSync(path, edit(read(path).split('\n')).join('\n'));
  expect(verify(path).state).toBe('edited');
});

test('a log cut at any byte is a crash, and can be continued, even if that start is torn too', () => {
  const path = sealedLog();
  const whole = readFileSync(path);
  const property = fc.property(fc.nat(whole.length - 1), fc.integer({ min: 2, max: 100 }), (length, more) => {
    writeFileSync(path, whole.subarray(0, length));
    expect(verify(path).state).toBe('unsealed');
    begin(path).seal('stopped');
    writeFileSync(path, readFileSync(path).subarray(0, length + more));
    begin(path).seal('stopped');
    expect(verify(path).state).toBe('sealed');
    expect(readFileSync(path).subarray(0, length).equals(whole.subarray(0, length))).toBe(true);
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 3 });
});

test('the record before a torn line cannot be edited unseen', () => {
  const path = sealedLog();
  writeFileSync(path, `${read(path).split('\n').slice(0, 2).join('\n')}\n{"v":1,"se`);
  begin(path).seal('stopped');
  expect(verify(path)).toMatchObject({ state: 'sealed', crashes: 1 });
  writeFileSync(path, read(path).replace('"model":"m"', '"model":"n"'));
  expect(verify(path).state).toBe('edited');
});

test("another run's log, or a file that is no log, is refused and left as it is", () => {
  expect(() => begin(sealedLog(), { runId: 'other', attempt: 0 })).toThrow('it is the log of run r/1');
  const path = write(join(scratch(), 'notes.txt'), 'my notes');
  expect(() => begin(path)).toThrow('not an audit record');
  expect([read(path), statSync(path).mode & 0o777]).toEqual(['my notes', 0o644]);
});

test('a log deleted mid-run is put back whole when it is sealed', () => {
  const path = join(scratch(), 'audit.jsonl');
  const log = begin(path);
  addCall(log, 1);
  rmSync(path);
  log.seal('stopped');
  expect(verify(path)).toMatchObject({ state: 'sealed', records: 4 });
});

test.each([
  ['a BOM', 'byte-order mark'],
  ['UTF-16LE', 'byte-order mark'],
  ['CRLF', 'CRLF'],
])('a log saved again with %s is not the original, and the verdict says why', (form, cause) => {
  const path = sealedLog();
  writeFileSync(path, SAVED_AS[form](read(path)));
  expect(verify(path)).toMatchObject({ state: 'edited', message: expect.stringContaining(cause) });
});
