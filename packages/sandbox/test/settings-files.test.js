import fc from 'fast-check';
import { parse, stringify } from 'smol-toml';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { withoutLogins } from '../../base/src/logins.ts';
import { keepOfToml, readPairs } from '../src/tools/ecosystems/settings-files.ts';

test('no user, password or query is left in a URL, and the rest is', () => {
  const secret = fc.stringMatching(/^[Z@:%!$&+=.~-]{0,8}Z$/);
  const property = fc.property(
    secret,
    secret,
    fc.constantFrom('', 'registry=', 'sparse+', 'x,'),
    (login, query, before) => {
      expect(withoutLogins(`${before}https://${login}@a.test/@b/?${query} http://c.test`)).toBe(
        `${before}https://a.test/@b/ http://c.test`,
      );
    },
  );
  fc.assert(property, FUZZ);
});

test('of a TOML file only the listed values are left, whatever else it holds', async () => {
  const key = fc.constantFrom('registries', 'ours', 'index', 'token', 'ours.index', 'registries.ours', '');
  const { table } = fc.letrec((tie) => ({
    table: fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    value: fc.oneof({ maxDepth: 3 }, fc.constant('text'), tie('table'), fc.array(tie('table'), { maxLength: 2 })),
  }));
  const pathsIn = (value, path = []) =>
    typeof value === 'string'
      ? [path]
      : Object.entries(value).flatMap(([name, member]) =>
          pathsIn(member, Array.isArray(value) ? path : [...path, name]),
        );
  const property = fc.asyncProperty(table, async (given) => {
    const kept = parse((await keepOfToml(stringify(given), /^registries\.[^.]+\.index$/)) ?? '');
    const listed = ([first, , third, more]) => first === 'registries' && third === 'index' && more === undefined;
    expect(pathsIn(kept).sort()).toEqual(pathsIn(given).filter(listed).sort());
  });
  await fc.assert(property, FUZZ);
  expect(await keepOfToml('token = "unclosed', /./)).toBeUndefined();
});

test('name=value files are read with CRLF, spaces, quotes and comments', () => {
  const pairs = readPairs('a=old\r\n; b=1\r\n#c=1\r\n', undefined, '  a = "new" \r\n@d:registry=http://e?f=g');
  expect(Object.fromEntries(pairs)).toEqual({ a: 'new', '@d:registry': 'http://e?f=g' });
});
