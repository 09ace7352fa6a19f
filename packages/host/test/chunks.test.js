import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { ChunkIndex, cutIntoChunks } from '../src/transcript/chunks.ts';

test('chunks join to the bytes that were cut, and text is cut between characters', () => {
  const run = fc
    .tuple(fc.constantFrom('},', 'a', 'é', '😀', '\n'), fc.nat(3000))
    .map(([unit, times]) => unit.repeat(times));
  const property = fc.property(
    fc.array(run),
    (runs) => cutIntoChunks(Buffer.from(runs.join(''))).join('') === runs.join(''),
  );
  fc.assert(property, FUZZ);
});

test('a body that was not stored is never referred to', () => {
  const index = new ChunkIndex();
  const chunks = [Buffer.from('one')];
  index.encode(chunks);
  const second = index.encode(chunks);
  second.storedAt(7);
  expect([second.chunks, index.encode(chunks).chunks]).toEqual([['one'], [[7, 0, 1]]]);
});

test('once the index is full, a line says that readers may forget the earlier ones', () => {
  const index = new ChunkIndex();
  const known = Buffer.from('known');
  const resets = [];
  for (let at = 0; resets.length < 2; at++) {
    const { reset, chunks, storedAt } = index.encode([known, Buffer.from(randomBytes(2 ** 21).toString('hex'))]);
    expect(chunks[0]).toEqual(reset ? 'known' : [at - 1, 0, 1]);
    if (reset) resets.push(at);
    storedAt(at);
  }
  expect(resets).toEqual([0, 64]);
});
