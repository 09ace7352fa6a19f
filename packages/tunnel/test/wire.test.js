import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { authorityOf } from '../../base/src/authority.ts';
import { issueToken, verifyToken } from '../src/gateway/tokens.ts';
import { decodeChunk, encodeChunk } from '../src/wire/chunk-codec.ts';
import { Denial, parseConnect, readHead } from '../src/wire/connect-head.ts';

const Chunk = protobuf.parse('syntax = "proto3"; message Chunk { bytes data = 1; }').root.lookupType('Chunk');
const MAX = 512 * 1024;

describe('the chunk codec', () => {
  test('agrees with protobufjs in both directions', () => {
    const size = fc.oneof(fc.nat(300), fc.nat(MAX), fc.constantFrom(0, 127, 128, 16_383, 16_384, MAX));
    const property = fc.property(size, fc.uint8Array({ minLength: 1 }), (length, fill) => {
      const data = Buffer.alloc(length, fill);
      return (
        decodeChunk(Chunk.encode({ data }).finish()).equals(data) &&
        data.equals(Buffer.from(Chunk.decode(encodeChunk(data)).data))
      );
    });
    fc.assert(property, FUZZ);
  });

  test('reads any bytes as protobufjs does, or calls them malformed', () => {
    const bytes = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 0x80, 0x81)), { maxLength: 7 });
    const property = fc.property(bytes, (rest) => {
      const message = Buffer.from([0x0a, ...rest]);
      return decodeChunk(message)?.equals(Buffer.from(Chunk.decode(message).data)) ?? true;
    });
    fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns * 10 });
  });

  test('refuses a wrong tag, a length past the end, bytes behind it, and more than 512 KiB', () => {
    const malformed = [
      [0x12, 1, 7],
      [0x0a],
      [0x0a, 2, 7],
      [0x0a, 1, 7, 7],
      [0x0a, 0x80],
      [0x0a, 255, 255, 255, 255, 255, 1],
    ].map(Buffer.from);
    for (const message of [...malformed, encodeChunk(Buffer.alloc(MAX + 1))])
      expect(decodeChunk(message)).toBeUndefined();
  });
});

describe('the CONNECT header', () => {
  test('is found in any split, and leaves the bytes behind it in order', async () => {
    const property = fc.asyncProperty(
      fc.uint8Array(),
      fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
      async (rest, sizes) => {
        const [stream, bytes] = [
          new PassThrough(),
          Buffer.concat([Buffer.from('CONNECT a:1 HTTP/1.1\r\nA: b\r\n\r\n'), rest]),
        ];
        const head = readHead(stream);
        for (let at = 0, n = 0; at < bytes.length; await new Promise(setImmediate))
          stream.write(bytes.subarray(at, (at += sizes[n++ % sizes.length])));
        expect(await head).toBe('CONNECT a:1 HTTP/1.1\r\nA: b');
        expect(Buffer.concat(await stream.end().toArray())).toEqual(Buffer.from(rest));
      },
    );
    await fc.assert(property, FUZZ);
  });

  test('may have 8,192 bytes and no more', async () => {
    const read = (size) => readHead(new PassThrough().end(`${'a'.repeat(size - 4)}\r\n\r\n`));
    expect(await read(8192)).toHaveLength(8188);
    await expect(read(8193)).rejects.toMatchObject({ status: 431 });
  });

  test('gives a plain target or a denial, whatever it holds', () => {
    expect(parseConnect('CONNECT API.Test.:443 HTTP/1.1')).toEqual({ host: 'api.test', port: 443 });
    const property = fc.property(fc.stringMatching(/^[a-bA.:@/[\]\r\n 09%]{0,6}(:4|:0)?$/), (authority) => {
      try {
        return /^([a-z\d.]+|\[[a-f\d:.]+\]):[1-9]\d*$/.test(authorityOf(parseConnect(`CONNECT ${authority} HTTP/1.1`)));
      } catch (error) {
        return error instanceof Denial;
      }
    });
    fc.assert(property, FUZZ);
  });
});

test('a token is good until it expires, under its own secret, and not with any character changed', () => {
  const token = issueToken('secret', { id: 'job:1', expires: 2000 });
  expect([
    verifyToken('secret', token, 1999),
    verifyToken('secret', token, 2000),
    verifyToken('other', token, 0),
  ]).toEqual([{ id: 'job:1', expires: 2000 }, undefined, undefined]);
  const property = fc.property(fc.nat(token.length - 1), fc.string({ maxLength: 2 }), (at, put) => {
    const changed = token.slice(0, at) + put + token.slice(at + 1);
    return changed === token || verifyToken('secret', changed, 0) === undefined;
  });
  fc.assert(property, FUZZ);
});
