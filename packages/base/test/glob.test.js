import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { globToRegExp } from '../src/glob.ts';

test('every character but * and ? stands for itself, and only ** crosses a slash', () => {
  const name = fc.string({ minLength: 1 }).filter((text) => !/[*?/]/.test(text));
  const property = fc.property(name, name, (folder, file) => {
    const matches = (glob) => globToRegExp(glob).test(`${folder}/${file}`);
    expect([`${folder}/${file}`, `*/${file}`, `**/${file}`, `${folder}/**/${file}`, '**'].map(matches)).not.toContain(
      false,
    );
    expect(['*', file, `${folder}/${file}?`, `${folder}/*/${file}`].map(matches)).not.toContain(true);
  });
  fc.assert(property, FUZZ);
});
