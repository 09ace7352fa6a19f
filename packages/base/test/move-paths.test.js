import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { movePaths } from '../src/move-paths.ts';

test.each([
  ['/app /app/x "/app" file:///app:/app', '/new /new/x "/new" file:///new:/new'],
  ['/apps /srv/app /app.old ./app', '/apps /srv/app /app.old ./app'],
  ['http://app:1/x ${A}/app $(a)/app */app', 'http://app:1/x ${A}/app $(a)/app */app'],
  ['/app/.git/x', '/app/git/x'],
])('%s becomes %s', (text, moved) => {
  const moves = Object.entries({ '/app': '/new', '/app/.git': '/app/git' });
  expect(movePaths(text, moves)).toBe(moved);
});

test('a folder of any name is moved, and moved back', () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab é$&.*+?()[]{}|^\\-'), minLength: 1 });
  const property = fc.property(name, name, name, (from, to, rest) => {
    const [real, copy] = [`/real/${from}`, `/copy/${to}`];
    const text = (folder) => `#!${folder}/${rest}\nPATH="${folder}:/bin"`;
    expect(movePaths(text(real), [[real, copy]])).toBe(text(copy));
    expect(movePaths(text(copy), [[copy, real]])).toBe(text(real));
  });
  fc.assert(property, FUZZ);
});
