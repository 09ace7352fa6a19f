import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { SecretMask } from '../src/index.ts';

test('any split of any text gives the same masked bytes, even where secrets overlap', () => {
  const word = (minLength, maxLength) => fc.string({ unit: fc.constantFrom('a', 'b'), minLength, maxLength });
  const property = fc.property(
    fc.array(word(6, 8), { minLength: 1, maxLength: 3 }),
    fc.array(word(0, 9), { maxLength: 30, size: 'max' }),
    (secrets, chunks) => {
      const text = chunks.join('');
      const expected = [...text];
      for (const secret of secrets)
        for (let at = 0; at < text.length; at++)
          if (text.startsWith(secret, at)) expected.fill('*', at, at + secret.length);
      const stream = new SecretMask(secrets).stream();
      const out = [...chunks.map((chunk) => stream.push(Buffer.from(chunk))), stream.end()];
      expect(Buffer.concat(out).toString()).toBe(expected.join(''));
    },
  );
  fc.assert(property, FUZZ);
});

test('a chunk that cannot begin a secret is not held back', () => {
  expect(new SecretMask(['sk-secret']).stream().push(Buffer.from('data: sk\n\n')).toString()).toBe('data: sk\n\n');
});

test('a secret is masked inside JSON and URLs too', () => {
  expect(new SecretMask(['ab/cd"ef']).text('ab/cd\\"ef ab\\/cd\\"ef ab%2Fcd%22ef')).toMatch(/^[* ]+$/);
});
