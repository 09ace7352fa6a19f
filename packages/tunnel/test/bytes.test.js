import { brotliCompressSync, deflateSync, gunzipSync, gzipSync, constants } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SECRET } from '../../../test/support/origin.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { requestOn } from '../../../test/support/tunnel.js';
import { startGateway } from './gateway.js';

const same = (bytes) => bytes;
/** By what the origin calls them: how it really encodes, and whether the gateway can read that. */
const ENCODINGS = {
  '': [same, true],
  'UTF-8': [same, true],
  gzip: [gzipSync, true],
  'x-gzip, identity': [(bytes) => gzipSync(bytes, { level: 0 }), true],
  GZIP: [(bytes) => Buffer.concat([gzipSync(bytes.subarray(0, 9)), gzipSync(bytes.subarray(9))]), true],
  deflate: [deflateSync, true],
  br: [brotliCompressSync, true],
  zstd: [gzipSync, false],
  'gzip, gzip': [(bytes) => gzipSync(gzipSync(bytes)), false],
  'x-gzip': [(bytes) => Buffer.concat([gzipSync('a'), Buffer.from([0]), gzipSync(bytes)]), false],
};

/** What arrived, and whether the client could tell that it failed. */
async function download({ connect }, headers, onChunk = () => {}) {
  const socket = await connect();
  const chunks = [];
  try {
    const response = await requestOn(socket, '/', { headers })
      .on('error', () => {})
      .end().response;
    for await (const chunk of response) onChunk(chunks.push(chunk));
    return {
      status: response.statusCode,
      bytes: Buffer.concat(chunks),
      failed: 'x-llm-proxy-error' in response.headers,
    };
  } catch {
    return { bytes: Buffer.concat(chunks), failed: true };
  } finally {
    socket.destroy();
  }
}

function serve({ status = 200, encoding, type, sent, step = Infinity, chunked }) {
  return async (req, res) => {
    const [, first, last] = /(\d+)-(\d+)/.exec(req.headers.range ?? '') ?? [];
    const body = first ? sent.subarray(Number(first), Number(last) + 1) : sent;
    res.writeHead(first ? 206 : status, {
      'content-type': type,
      ...(encoding && { 'content-encoding': encoding }),
      ...(first && { 'content-range': `bytes ${first}-${last}/${sent.length}` }),
      ...(!chunked && { 'content-length': body.length }),
    });
    for (let at = 0; at < body.length && !res.destroyed; at += step) {
      res.write(body.subarray(at, at + step));
      await new Promise(setImmediate);
    }
    res.end();
  };
}

test("whatever the status, encoding, range and chunking, the client gets the origin's bytes or sees a failure, and never the secret", async () => {
  const gateway = await startGateway();
  const filler = fc.oneof(
    fc.uint8Array({ maxLength: 200 }),
    fc.constantFrom(SECRET.slice(0, -1) + '!', SECRET.slice(0, 5)),
  );
  const reply = fc.record({
    status: fc.constantFrom(200, 201, 404, 500),
    encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
    type: fc.constantFrom('application/octet-stream', 'application/json'),
    around: fc.tuple(filler, filler),
    hasSecret: fc.boolean(),
    step: fc.integer({ min: 3, max: 300 }),
    chunked: fc.boolean(),
    range: fc.option(fc.tuple(fc.nat(), fc.nat())),
  });
  const property = fc.asyncProperty(reply, async ({ around: [before, after], hasSecret, range, ...how }) => {
    const [encode, isReadable] = ENCODINGS[how.encoding];
    const sent = encode(Buffer.concat([before, hasSecret ? SECRET : '-', after].map((part) => Buffer.from(part))));
    const [first, last] = range?.map((n) => n % sent.length).sort((a, b) => a - b) ?? [0, sent.length];
    const wanted = sent.subarray(first, last + 1);
    // A range is cut from a whole that was answered with 200.
    gateway.origin.handle = serve({ ...how, sent, ...(range && { status: 200 }) });
    const { status, bytes, failed } = await download(gateway, range ? { range: `bytes=${first}-${last}` } : {});

    expect(bytes.includes(SECRET)).toBe(false);
    if (isReadable && !hasSecret) expect(failed).toBe(false);
    if (hasSecret && !range && (encode !== same || how.type !== 'application/json')) expect(failed).toBe(true);
    if (failed) return;
    const masked = Buffer.from(wanted.toString('latin1').replace(SECRET, '*'.repeat(SECRET.length)), 'latin1');
    expect([status, bytes]).toEqual([range ? 206 : how.status, encode === same ? masked : wanted]);
  });
  await fc.assert(property, FUZZ);
});

test('what has arrived of a compressed body before its cut decodes to no part of the secret', async () => {
  const gateway = await startGateway();
  const sent = gzipSync(`${'harmless '.repeat(50)}${SECRET} more`, { level: 0 });
  let onChunk;
  const someHasArrived = new Promise((resolve) => (onChunk = resolve));
  gateway.origin.handle = async (_req, res) => {
    res.writeHead(200, { 'content-type': 'text/plain', 'content-encoding': 'gzip' }).write(sent.subarray(0, 400));
    await someHasArrived;
    for (let at = 400; at < sent.length; at += 4)
      await new Promise((resolve) => res.write(sent.subarray(at, at + 4), () => setImmediate(resolve)));
    res.end();
  };
  const { bytes, failed } = await download(gateway, undefined, onChunk);
  const decoded = gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }).toString();
  expect([failed, decoded]).toEqual([true, expect.stringMatching(/^[harmles ]+$/)]);
  await expect
    .poll(gateway.records)
    .toMatchObject([{ error: 'secret_in_reply', cause: expect.stringContaining('"set"') }]);
});

test('a secret at the end of a large compressed body is found, and a clean one arrives whole', async () => {
  const gateway = await startGateway();
  for (const [encoding, encode] of [
    ['gzip', gzipSync],
    ['br', (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } })],
  ]) {
    for (const end of ['', SECRET]) {
      const sent = encode(Buffer.concat([Buffer.alloc(30e6, 'some text '), Buffer.from(end)]));
      gateway.origin.handle = serve({ encoding, type: 'application/x-tar', sent });
      const { bytes, failed } = await download(gateway);
      expect([failed, bytes.equals(sent)]).toEqual([end !== '', end === '']);
    }
  }
});

test('a transfer encoding that would hide the secret is refused', async () => {
  const gateway = await startGateway();
  gateway.origin.handle = (_req, res) => res.setHeader('transfer-encoding', 'gzip, chunked').end(gzipSync(SECRET));
  expect((await gateway.ask('/')).code).toBe('encoding_unreadable');
});

test.each([
  ['several ranges', undefined, 200],
  ['a range past the end', 'bytes 0-9999/10000', 200],
  ['a range whose whole is not given', 'bytes 0-9/10000', 404],
])('compressed data that cannot be checked does not pass: %s', async (_name, range, wholeStatus) => {
  const gateway = await startGateway();
  const sent = gzipSync('harmless');
  gateway.origin.handle = ({ headers }, res) => {
    const partial = { ...(range && { 'content-range': range }) };
    res
      .writeHead(headers.range ? 206 : wholeStatus, { 'content-encoding': 'gzip', ...(headers.range && partial) })
      .end(sent);
  };
  expect((await download(gateway, { range: 'bytes=0-9' })).failed).toBe(true);
});
