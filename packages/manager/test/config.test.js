import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { FUZZ, PASTED_AS, read, SAVED_AS, scratch, write } from '../../../test/support/scratch.js';
import { buildProgram } from '../src/cli/commands.ts';
import { CONFIG_OPTIONS, FILE_OPTIONS } from '../src/options/declared.ts';
import { openSources } from '../src/options/open-sources.ts';
import { keyOf } from '../src/options/option.ts';
import { readConfig } from '../src/options/read-config.ts';
import { Sources } from '../src/options/sources.ts';

const YAML = `# Our settings.
upstream: litellm:4000
key-file: secrets/llm.key
max-cost: 0.50
model:
  - claude-*
  - gpt-5
price: gpt-5=1,10
allow-remote-media: true
mount: [../data:/data:rw, ~/.codex:~/.codex]
env:
  CI: 1
  EMPTY: ''
timeout: 15m
`;
const EXPECTED = {
  upstream: 'litellm:4000',
  keyFile: '/etc/team/secrets/llm.key',
  maxCost: 0.5,
  models: ['claude-*', 'gpt-5'],
  prices: [{ model: 'gpt-5', input: 1, output: 10 }],
  allowRemoteMedia: true,
  mounts: [
    { path: '/etc/data', target: '/data', writable: true },
    { path: '/home/me/.codex', target: '/home/agent/.codex', writable: false },
  ],
  env: [
    { name: 'CI', value: '1' },
    { name: 'EMPTY', value: '' },
  ],
  timeout: 900_000,
};
const HOME = { HOME: '/home/me' };
const valuesOf = (text) => readConfig('/etc/team/llm.yaml', text, HOME);

test('keys are the flags, paths are relative to the file, and ~ is the home', () => {
  expect(valuesOf(YAML)).toEqual(EXPECTED);
});

test.each(Object.entries({ ...SAVED_AS, ...PASTED_AS }))(
  'a file with %s reads like a clean one',
  async (_form, save) => {
    const dir = scratch();
    const values = async (content) => (await openSources(write(join(dir, 'llm.yaml'), content), HOME)).file.values;
    expect(await values(save(YAML))).toEqual(await values(YAML));
  },
);

test('JSON works, with comments, a last comma and $schema; and a file of comments sets nothing', () => {
  const json = '{\n\t// Ours\n\t"$schema": "./s.json", /* "ttl": 1, */\n\t"upstream": "http://a//b", "max-cost": 5,\n}';
  expect(valuesOf(json)).toEqual({ upstream: 'http://a//b', maxCost: 5 });
  expect(['# nothing yet\n', '---\n', 'mount:\n  # - data\n'].map(valuesOf)).toEqual([{}, {}, { mounts: [] }]);
});

test.each([
  [['max-cost', 'max-cots'], 'line 4: Unknown key "max-cots". The nearest is "max-cost".'],
  [['max-cost', 'maxCost'], 'The nearest is "max-cost"'],
  [['max-cost', '--max-cost'], 'The nearest is "max-cost"'],
  [['max-cost', 'cost'], 'The nearest is "max-cost"'],
  [['model:', 'models:'], 'line 5: Unknown key "models". The nearest is "model".'],
  [['timeout', 'config'], 'line 14: Unknown key "config"'],
  [['0.50', 'five'], 'line 4: "max-cost" must be US dollars'],
  [['0.50', ''], 'line 4: "max-cost" has no value'],
  [['0.50', 'null'], 'line 4: "max-cost" has no value'],
  [['0.50', '[1, 2]'], 'line 4: "max-cost" must be one piece of text'],
  [['gpt-5\n', 'a,b\n'], 'line 7: "model" must be one model name'],
  [['true', 'maybe'], 'line 9: "allow-remote-media" must be true or false'],
  [[':/data:', ':data:'], 'line 10: "mount" takes SRC[:DST][:rw]'],
  [['CI: 1', 'CI: [1]'], 'line 12: Each value in "env"'],
  [['timeout: 15m', 'sandbox: bwarp'], 'line 14: "sandbox" must be one of bwrap'],
  [['timeout: 15m', 'max-cost: 9'], 'line 14: This key is given twice'],
  [['timeout: 15m', 'allow-field: user'], 'line 14: "allow-field" cannot let "user" through'],
  [['key-file: secrets/llm.key', 'key: sk-hunter22'], 'line 3: A config file cannot hold the key'],
  [['key-file: secrets/llm.key', 'LITELLM_MASTER_KEY: hunter22'], 'line 3: A config file cannot hold the key'],
  [['secrets/llm.key', 'sk-hunter22'], 'line 3: "key-file" takes the path'],
  [['key-file: secrets/llm.key', 'key-env: sk-hunter22'], 'line 3: "key-env" takes the name'],
  [['litellm:4000', 'http://me:hunter22@a'], 'line 2: "upstream" must have no user'],
  [['# Our settings.', 'Try this:\n```yaml'], 'line 2: This is a Markdown fence'],
  [['CI: 1', `CI: ${Buffer.from('Zoë', 'latin1')}`], 'line 12: This is in neither UTF-8 nor UTF-16'],
  [['# Our', '// Our'], 'line 1: In YAML a comment begins with #'],
])('the edit %j is an error that names its line', (edit, words) => {
  expect(() => valuesOf(YAML.replace(...edit))).toThrow(words);
  expect(() => valuesOf(YAML.replace(...edit))).not.toThrow('hunter22');
});

test('any damage to the file gives values, or one line that names a line', () => {
  const put = fc.stringMatching(/^[-:?*&![\]{}"'\n\t #a,|/`]{0,3}$/);
  const property = fc.property(fc.nat(YAML.length), fc.nat(9), put, (at, cut, put) => {
    try {
      return typeof valuesOf(YAML.slice(0, at) + put + YAML.slice(at + cut)) === 'object';
    } catch (error) {
      return /^\S+, line \d+: .+$/.test(error.message);
    }
  });
  fc.assert(property, FUZZ);
});

test('any text comes out of YAML, and out of JSON with comments, as it went in', () => {
  const text = fc.oneof(fc.string(), fc.stringMatching(/^[/*"\\,\]} #]{0,8}$/));
  const property = fc.property(text, (value) => {
    const json = `/* "a" */ {"env": {"A": ${JSON.stringify(value)}} // b"\n}`;
    for (const file of [json, stringify({ env: { A: value } })])
      expect(valuesOf(file).env).toEqual([{ name: 'A', value }]);
  });
  fc.assert(property, FUZZ);
});

test('a flag beats a variable, which beats the file, which beats the default; lists add up', () => {
  const file = { values: valuesOf(`${YAML}run-id: file\nattempt: 1\nttl: 1s`) };
  const given = { runId: 'flag', models: ['o*'], prices: ['*=2,2'], allowRemoteMedia: false, workdir: '~/w' };
  expect(
    new Sources({ ...HOME, RUN_ID: 'variable', ATTEMPT: '2', LITELLM_HOST: ' ' }, file).read(FILE_OPTIONS, given),
  ).toMatchObject({
    runId: 'flag',
    attempt: 2,
    upstream: 'litellm:4000',
    ttl: 1000,
    upstreamTimeout: 900_000,
    allowRemoteMedia: false,
    workdir: '/home/me/w',
    models: ['claude-*', 'gpt-5', 'o*'],
    // The first match wins.
    prices: [{ model: '*' }, { model: 'gpt-5' }],
  });
});

test('docs/reference/cli.md has every flag of every command, and every variable', async () => {
  const flagsOf = (command) => [...command.options.map(({ long }) => long), ...command.commands.flatMap(flagsOf)];
  const declared = Object.values({ ...CONFIG_OPTIONS, ...FILE_OPTIONS });
  const flags = flagsOf(await buildProgram());
  expect(flags).toEqual(expect.arrayContaining(declared.map((option) => `--${keyOf(option)}`)));
  const documented = read(join(import.meta.dirname, '../../../docs/reference/cli.md')).match(
    /--[\w-]+|\b[A-Z_]{2,}\b/g,
  );
  const names = [...flags, ...declared.flatMap(({ variable }) => variable ?? [])];
  expect(names.filter((name) => !documented.includes(name))).toEqual([]);
});
