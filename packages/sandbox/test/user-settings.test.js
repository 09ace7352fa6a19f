import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { AGENTS } from '../src/agents/agents.ts';
import { filterSettings, mergeSettings, parseSettings, settingsText } from '../src/home/user-settings.ts';

const TOKEN = 'plain-looking-words';
const FILES = AGENTS.flatMap(({ setUp }) => setUp?.settings ?? []);
const WAYS_OUT = { hasEgress: true, forwardedPorts: [] };
const table = fc
  .dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }))
  .map((value) => JSON.parse(JSON.stringify(value)));

test('JSON with comments and last commas reads as it does without them, whatever its strings hold', async () => {
  const property = fc.asyncProperty(table, async (settings) => {
    const text = JSON.stringify(settings, null, 1)
      .replace(/([^{[,])(\n *[}\]])/g, '$1,$2')
      .replaceAll('\n', ' // a "note"\n/* b, */');
    expect(await parseSettings(text, 'json')).toEqual(settings);
  });
  await fc.assert(property, FUZZ);
});

test('no text makes the parser throw', async () => {
  const property = fc.asyncProperty(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('json', 'toml', 'yaml'),
    async (text, format) => {
      expect(['object', 'undefined']).toContain(typeof (await parseSettings(text, format)));
    },
  );
  await fc.assert(property, FUZZ);
});

test('a value under env or headers never comes, wherever in the settings it lies', () => {
  const name = fc.constantFrom(
    'hooks',
    'mcpServers',
    'mcp_servers',
    'mcp',
    'projects',
    '/work',
    'ui',
    'agents',
    'formatter',
    'command',
    'a',
  );
  const holder = fc.constantFrom('env', 'environment', 'headers', 'http_headers');
  const property = fc.property(
    fc.constantFrom(...FILES),
    fc.array(name, { maxLength: 4 }),
    holder,
    (file, path, last) => {
      const all = path.reduceRight((inner, key) => ({ [key]: inner }), { command: 'run', [last]: { LOGIN: TOKEN } });
      const { settings, warnings } = filterSettings(all, file, '/work', WAYS_OUT);
      expect(settingsText(settings, file.format) + warnings).not.toContain(TOKEN);
    },
  );
  fc.assert(property, { ...FUZZ, numRuns: 10 * FUZZ.numRuns });
});

test("our settings win over any of the user's", () => {
  const ours = { a: { b: 'ours' }, c: true };
  const users = fc.dictionary(
    fc.constantFrom('a', 'b', 'c'),
    fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.record({ b: fc.jsonValue() })),
  );
  fc.assert(
    fc.property(users, (theirs) => {
      expect(mergeSettings(theirs, ours)).toMatchObject(ours);
    }),
    FUZZ,
  );
});
