import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ, SAVED_AS } from '../../../test/support/scratch.js';
import {
  cleanSecret,
  decodeText,
  parseDuration,
  parseWhole,
  printable,
  readTextFile,
  UsageError,
} from '../src/index.ts';

test('any key is read the same however its file was saved', () => {
  const property = fc.property(
    fc.stringMatching(/^sk-[\w+/=-]{1,60}$/),
    fc.constantFrom(...Object.values(SAVED_AS)),
    (key, save) => {
      expect(cleanSecret(decodeText(save(`${key}\n`)), 'It')).toBe(key);
    },
  );
  fc.assert(property, FUZZ);
});

test.each(['', ' \r\n', 'sk-one\nsk-two', 'Bearer sk-one', 'sk-oné', 'LITELLM_MASTER_KEY=sk-one'])(
  '%j is no key, and is not repeated',
  (text) => {
    expect(() => cleanSecret(text, 'It')).toThrow(/^(?!.*sk-on)It /);
  },
);

test('an endless file is refused, not read', () => {
  expect(() => readTextFile('/dev/zero', 'the key file', 100)).toThrow('over 100 bytes');
});

test('durations take a unit, and are seconds without one', () => {
  expect(['90', ' 1.5h ', '250ms', '2 M', 3, '24d'].map((text) => parseDuration(text, 'x'))).toEqual([
    90e3, 5400e3, 250, 120e3, 3e3, 2073600e3,
  ]);
  for (const text of ['', '0', '-1', '25d', '1e3', 'soon'])
    expect(() => parseDuration(text, '--ttl')).toThrow('--ttl must be');
});

test('any text is a number in range or a usage error', () => {
  const text = fc.oneof(fc.string(), fc.stringMatching(/^[\d.e-]{0,20}[smhd]?$/));
  const property = fc.property(text, fc.constantFrom(parseDuration, parseWhole), (value, parse) => {
    let result;
    try {
      result = parse(value, 'x');
    } catch (error) {
      return error instanceof UsageError;
    }
    return Number.isSafeInteger(result) && result >= 0;
  });
  fc.assert(property, FUZZ);
});

test('printable text holds no control character', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary-ascii' }), (text) => !/\p{Cc}/u.test(printable(text))),
    FUZZ,
  );
  expect(printable('é\u202e\u009b')).toBe('é\\u202e\\u009b');
});
