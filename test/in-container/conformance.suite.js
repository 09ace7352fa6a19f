import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { conformance } from '../support/conformance.js';
import { CURL_CHAT } from '../support/world.js';
import { makeLandlockWorld } from './world.js';

test('bubblewrap fails here and names Landlock first, which auto and doctor then choose', async () => {
  const { cli, provider } = await makeLandlockWorld();
  expect(readFileSync('/proc/self/status', 'utf8')).toMatch(/^Seccomp:\s2$/m);
  expect(await cli(['run', '--', 'true'])).toMatchObject({
    exitCode: 125,
    stderr: expect.stringContaining('It needs user namespaces. Add --sandbox landlock'),
  });
  const { stderr } = await cli(['run', '--sandbox', 'auto', '--', 'sh', '-c', CURL_CHAT]);
  expect(stderr).toContain('The sandbox is Landlock, since bubblewrap may not make namespaces here.');
  expect(provider.calls).toHaveLength(1);
  const { stdout } = await cli(['doctor', '--upstream', 'demo', '--sandbox', 'auto']);
  expect(stdout).toMatch(/ok +sandbox +A command in landlock reached the proxy/);
});

conformance(makeLandlockWorld);
