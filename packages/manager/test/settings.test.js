import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { resolveVariables } from '../../sandbox/src/plan/environment.ts';
import { resolveMount } from '../../sandbox/src/plan/request.ts';
import { SANDBOX_OPTIONS } from '../src/options/declared.ts';
import { Sources } from '../src/options/sources.ts';
import { resolveRun } from '../src/settings/run-identity.ts';
import { resolveUpstream } from '../src/settings/upstream.ts';

const flagsOnly = new Sources({});

test.each([
  [undefined, 'http://localhost:4000'],
  [' litellm:4000\r', 'http://litellm:4000'],
  ['[::1]:4000', 'http://[::1]:4000'],
  ['llm.example:443', 'https://llm.example'],
  ['http://llm.example/v1/', 'http://llm.example'],
  ['HTTPS://llm.example/team/v1', 'https://llm.example/team'],
])('the upstream %j is %s', (upstream, url) => expect(resolveUpstream({ upstream }, flagsOnly).upstream.url).toBe(url));

test.each([
  '',
  '4000',
  'ftp://a',
  'a b',
  'http:/a',
  'http//a',
  'a:99999',
  '/v1',
  'http://u:hunter2@a',
  'http://a?key=hunter2',
])('the upstream %j is refused, without showing a password', (upstream) =>
  expect(() => resolveUpstream({ upstream }, flagsOnly)).toThrow(/^--upstream(?!.*hunter2)/),
);

test('a run id that is accepted is safe in a path and in a header', () => {
  const property = fc.property(
    fc.oneof(fc.string({ unit: 'binary-ascii' }), fc.stringMatching(/^[a.:/\n-]{0,5}$/)),
    (runId) => {
      try {
        return /^[^./\s][^/\s"\\]*$/.test(resolveRun({ runId }, flagsOnly).runId);
      } catch (error) {
        return error.code === 'usage';
      }
    },
  );
  fc.assert(property, FUZZ);
});

test('--env keeps any value, and --mount any target', () => {
  const property = fc.property(
    fc.string(),
    fc.stringMatching(/^\/[\w ,"=-]{1,9}$/),
    fc.constantFrom('', ':ro', ':rw'),
    (value, target, mode) => {
      const { env, mounts } = flagsOnly.read(SANDBOX_OPTIONS, {
        env: [`A=${value}`, 'B'],
        mounts: [`/usr:${target}${mode}`],
      });
      expect(resolveVariables(env, { B: value })).toEqual({ A: value, B: value });
      expect(resolveMount(mounts[0])).toEqual({ source: '/usr', target, writable: mode === ':rw' });
    },
  );
  fc.assert(property, FUZZ);
});
