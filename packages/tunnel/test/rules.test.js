import { join, posix } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeCertificates } from '../../../test/support/certificates.js';
import { FUZZ, PASTED_AS, read, SAVED_AS, scratch, write } from '../../../test/support/scratch.js';
import { pathMatcher } from '../src/gateway/path-matcher.ts';
import { readOnlyRule, readRules } from '../src/rules/read-rules.ts';
import { findRule } from '../src/rules/rule.ts';

const YAML = `# The hosts that the agent may reach.
hosts:
  - host: API.example.com
    methods: [get, POST]
    paths: ["/v2/**"]
    inject:
      DD-API-KEY: \${KEY}
      X-Api-Version: 2022-11-28
  - host: *.example.com
    port: 8443
    connectTo: 127.0.0.1:9
`;
const EXPECTED = [
  {
    host: 'api.example.com',
    port: 443,
    methods: ['GET', 'POST'],
    paths: ['/v2/**'],
    inject: { 'dd-api-key': 'hunter22', 'x-api-version': '2022-11-28' },
    secrets: ['hunter22'],
  },
  { host: '*.example.com', port: 8443, connectTo: { host: '127.0.0.1', port: 9 }, inject: {}, secrets: [] },
];
const rulesOf = (content, dir = scratch()) =>
  readRules(write(join(dir, 'rules.yaml'), content), { KEY: ' hunter22\r\n' }).rules;

test.each(Object.keys(SAVED_AS))('a rules file and its CA work with %s', (form) => {
  expect(rulesOf(SAVED_AS[form](YAML))).toEqual(EXPECTED);
  const dir = scratch();
  const pem = read(makeCertificates(dir, []).caFile);
  write(join(dir, 'saved.pem'), SAVED_AS[form](pem));
  expect(rulesOf('hosts: [{host: a, caFile: saved.pem}]', dir)[0].ca.trim()).toBe(pem.trim());
});

test.each(Object.keys(PASTED_AS))('a rules file works when it was pasted with %s', (form) => {
  expect(rulesOf(PASTED_AS[form](YAML))).toEqual(EXPECTED);
});

test('comments in JSON are skipped, and what only looks like one is kept', () => {
  const json = '// Ours\n{ "hosts": [ /* one */ { "host": "a", "paths": ["/*", "/a/*/", "//b"], }, // two\n] }';
  expect(rulesOf(json)[0].paths).toEqual(['/*', '/a/*/', '//b']);
  expect(rulesOf('{"hosts": [{host: a, paths: [/*, /a/*/, //b]}]}')[0].paths).toEqual(['/*', '/a/*/', '//b']);
});

test('JSON works, tabs and all', () => {
  const hosts = [{ host: '*.example.com', port: 8443, connectTo: '127.0.0.1:9' }];
  expect(rulesOf(JSON.stringify({ hosts }, null, '\t'))).toEqual([EXPECTED[1]]);
});

test.each([
  ['an unknown key', ['methods:', 'method:'], 'line 4: Unknown key "method"'],
  ['an unknown top-level key', ['hosts:', 'host:'], 'line 2: Unknown key "host"'],
  ['an unset variable', ['{KEY}', '{NOPE}'], 'line 7: The variable NOPE is not set'],
  ['a variable without braces', ['${KEY}', '$KEY'], 'line 7: Write a variable as'],
  ['curly quotes', ['${KEY}', '“hunter22”'], 'line 7: The header "DD-API-KEY" must come to one line of ASCII'],
  ['a tab', ['    port', '\tport'], 'line 10: This is not valid YAML'],
  ['a URL for a host', ['API.example.com', 'https://a.example/'], 'line 3: "host" must be'],
  ['a bare wildcard', ['*.example.com', '"*"'], 'line 9: "host" must be'],
  ['a bad port', ['8443', '0'], 'line 10: "port" must be'],
  ['an empty list', ['[get, POST]', '[]'], 'line 4: "methods" is empty'],
  ['a key with no value', [' [get, POST]', ''], 'line 4: "methods" must be'],
  ['a header that routes', ['X-Api-Version', 'Host'], 'line 8: This must be the name of a header'],
  [
    'a host given twice',
    ['*.example.com\n    port: 8443', 'api.example.com'],
    'line 9: api.example.com has a rule already',
  ],
  ['a missing CA', ['connectTo: 127.0.0.1:9', 'caFile: no.pem'], 'line 11: Cannot read caFile'],
  ['nothing', [YAML, ''], 'line 1: The file is empty'],
])('%s is an error that names its line', (_name, edit, words) => {
  expect(() => rulesOf(YAML.replace(...edit))).toThrow(words);
  expect(() => rulesOf(YAML.replace(...edit))).not.toThrow('hunter22');
});

test('any damage to the file gives rules, or one line that names a line', () => {
  const dir = scratch();
  const property = fc.property(
    fc.nat(YAML.length),
    fc.nat(9),
    fc.stringMatching(/^[-:?*&![\]{}"'\n\t #a,|]{0,3}$/),
    (at, cut, put) => {
      try {
        return Array.isArray(rulesOf(YAML.slice(0, at) + put + YAML.slice(at + cut), dir));
      } catch (error) {
        return /^\S+, line \d+: .+$/.test(error.message);
      }
    },
  );
  fc.assert(property, FUZZ);
});

test('the password inside Basic counts as a secret too', () => {
  expect(rulesOf(`hosts: [{host: a, inject: {Authorization: Basic ${btoa('me:password1')}}}]`)[0].secrets).toContain(
    'password1',
  );
});

test('the exact name wins, then the longest wildcard, on the same port only', () => {
  const rules = ['*.a.test', '*.b.a.test', 'c.b.a.test'].map((host) => ({ host, port: 443 }));
  const found = ['c.b.a.test', 'd.b.a.test', 'b.a.test', 'a.test', 'evila.test'].map(
    (host) => findRule(rules, { host, port: 443 })?.host,
  );
  expect(found).toEqual(['c.b.a.test', '*.b.a.test', '*.a.test', undefined, undefined]);
  expect(findRule(rules, { host: 'c.b.a.test', port: 444 })).toBeUndefined();
});

test('no path that a glob allows leaves it, however a server decodes it', () => {
  const allows = pathMatcher(['/v2/**']);
  expect(['/v2/', '/v2/.well-known/a..b', '/v2/@team%2fname', '/v2/a%20b'].filter((path) => !allows(path))).toEqual([]);
  const piece = fc.constantFrom('/', '..', '.', '%2e', '%252e', '%2F', '\\', '%5c', ';', 'a');
  const property = fc.property(fc.array(piece), (pieces) => {
    const path = `/v2/${pieces.join('')}`;
    const lax = decodeURIComponent(decodeURIComponent(path))
      .replaceAll('\\', '/')
      .replace(/;[^/]*/g, '');
    return !allows(path) || posix.normalize(lax).startsWith('/v2');
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns * 10 });
});

test.each([
  ['/@acme/**', '/@acme%2fx', true],
  ['/@acme/**', '/%40acme%2Fx', false],
  ['/projects/*/issues', '/projects/group%2Fproject/issues', true],
  ['/projects/group%2fproject/**', '/projects/group%2Fproject/issues', true],
  ['/projects/group/project/**', '/projects/group%2Fproject/issues', true],
  ['/debian/Release', '/debian/./Release', true],
  ['/a/*/b', '/a/./b', false],
  ['/projects/*/issues', '/projects/..%2Fadmin/issues', false],
  ['/projects/*/issues', '/projects/a%2Fkeys%3F/issues', false],
  ['/projects/*/issues', '/projects/a%252Fkeys/issues', false],
  ['/@acme/**', '/@acme%2f..%2fother', false],
])('the glob %s and the path %s: %s', (glob, path, passes) => expect(pathMatcher([glob])(path)).toBe(passes));

test.each([
  [' Example.com ', { host: 'example.com', port: 443 }],
  ['*.example.com:8443', { host: '*.example.com', port: 8443 }],
  ['https://example.com/', { host: 'example.com', port: 443 }],
])('--allow-host %j is read', (given, rule) => expect(readOnlyRule(given)).toMatchObject(rule));

test.each(['*', 'a.example,b.example', 'example.com/path', 'example.com:0', 'http://example.com', 'me:pw@example.com'])(
  '--allow-host %j is refused',
  (given) => expect(() => readOnlyRule(given)).toThrow(/^--allow-host takes HOST(?!.*pw@)/),
);
