import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, write } from '../../../test/support/scratch.js';
import { findLogins } from '../src/tools/cache-logins.ts';

const LATER = Date.now() + 3_600_000;

test.each([
  ['https://me:pw@a.test/x', true],
  ['git+https://0123456789abcdef0123@a.test/x', true],
  ['https\\://me\\:pw@a.test/.lastUpdated=1', true],
  ['https://a.test/x.tgz?a=1&private_token=x', true],
  ['"reqHeaders":{"authorization":"Bearer x"}', true],
  ['https://me@a.test/x', false],
  ['ssh://git@a.test/x', false],
  ['https://a.test/@scope/x?write=true', false],
])('%s holds a login: %s', (text, expected) => {
  const base = scratch();
  write(join(base, 'entry'), text);
  expect(findLogins({ base, files: ['*'] }, undefined).length > 0).toBe(expected);
});

test('a cache is searched again only when it has changed, or the note of the last search is damaged or old', () => {
  const [base, notes] = [scratch(), scratch()];
  const search = { base, files: ['index/**/*'], changesWith: ['tmp'], maxAgeMs: 1000 };
  const count = (now = LATER) => findLogins(search, notes, now).length;
  const add = (name) => write(join(base, 'index/a', name), 'https://me:pw@a.test');
  write(join(base, 'tmp/file'), '');
  add('one');
  expect(count()).toBe(1);
  add('two');
  expect([count(), count(Date.now())]).toEqual([1, 2]);
  expect(count(LATER + 1000)).toBe(2);
  add('three');
  write(join(notes, readdirSync(notes)[0]), '{"v":1,');
  expect(count()).toBe(3);
  add('four');
  // The file system's clock is coarse, so the folder is touched until the change shows.
  return expect.poll(() => (utimesSync(join(base, 'tmp'), 1, 1), count())).toBe(4);
});

test("in a registry's list of versions only a tarball's address counts, and a list that was read is not forgotten", () => {
  const [base, notes] = [scratch(), scratch()];
  const login = 'https://me:pw@a.test/x.tgz';
  const found = write(join(base, 'private'), JSON.stringify({ dist: { tarball: login } }));
  write(join(base, 'public'), JSON.stringify({ readme: login, dist: { tarball: 'https://a.test/@scope/x.tgz' } }));
  write(join(base, 'package'), `"tarball":"${login}"`);
  const search = { base, files: ['*'], changesWith: ['absent'], isNpmMetadata: true };
  expect([findLogins(search, notes, LATER), findLogins(search, notes, LATER)]).toEqual([[found], [found]]);
});
