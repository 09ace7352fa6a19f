import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KEY, read, write } from './support/scratch.js';
import { CURL_CHAT, makeWorld } from './support/world.js';

test('a refused route is named, and what every run does is only logged', async () => {
  const { sh, records } = await makeWorld();
  const script = `curl -sI $ANTHROPIC_BASE_URL/api/hello; curl -s "$OPENAI_BASE_URL/files?secret=1"
    ${CURL_CHAT.replace('"model"', '"client_metadata":{},"model"')}`;
  const { stderr } = await sh(script);
  expect(stderr).toContain('does not offer: GET /v1/files (1).');
  expect(stderr).not.toMatch(/hello|client_metadata|secret|No call/);
  expect([records('refusal')[0].path, records('request')[0].dropped]).toEqual(['/api/hello', ['client_metadata']]);
});

test('a flood of routes is named in part, and counted whole', async () => {
  const { stderr } = await (await makeWorld()).sh('curl -s "$OPENAI_BASE_URL/[1-150]" >/dev/null');
  expect(stderr).toContain('GET /v1/20 (1), 130 not named.');
});

test('a run that made no call says what to check', async () => {
  expect((await (await makeWorld()).sh('true')).stderr).toMatch(/No call reached.*ANTHROPIC_BASE_URL/);
});

test('--stop-at-limit leaves a command alone until it is refused, under exec too', async () => {
  const { start, cli } = await makeWorld();
  await start(['--max-requests', '1']);
  const exec = (script) => cli(['exec', '--run-id', 'r1', '--stop-at-limit', '--', 'sh', '-c', script]);
  expect((await exec(CURL_CHAT)).exitCode).toBe(0);
  expect((await exec(`${CURL_CHAT}; sleep 600`)).exitCode).toBe(123);
  expect((await exec(CURL_CHAT)).exitCode).toBe(123);
  expect((await exec('true')).exitCode).toBe(0);
});

test("an agent's mounted settings are left alone, and an odd folder breaks none of ours", async () => {
  const { sh, home, work } = await makeWorld();
  const mine = write(join(home, 'mine/settings.json'), '{"ui":{"theme":"mine"}}');
  write(join(work, 'a"b\\/file'), '');
  const flags = ['--mount', '~/mine:~/.gemini:rw', '--workdir', 'a"b\\', '--model', 'x"y'];
  const shown = async (path) => JSON.parse((await sh(`cat ~/${path}`, flags)).stdout);
  expect(await shown('.gemini/settings.json')).toMatchObject({ ui: { theme: 'mine' }, security: expect.any(Object) });
  expect(await shown('.claude.json')).toMatchObject({ hasCompletedOnboarding: true });
  expect([readdirSync(join(home, 'mine')), read(mine)]).toEqual([['settings.json'], '{"ui":{"theme":"mine"}}']);
});

test('doctor knows Google', async () => {
  const { cli } = await makeWorld();
  const { stdout } = await cli(['doctor', '--upstream-kind', 'gemini'], { env: { GEMINI_API_KEY: KEY } });
  expect(stdout).toMatch(/ok +key .*\nok +prices/);
});

test("the demo speaks Google's API", async () => {
  const { sh } = await makeWorld();
  const ask = 'curl -s $GOOGLE_GEMINI_BASE_URL/v1/models/m:streamGenerateContent -d "{}"';
  expect((await sh(ask, ['--upstream', 'demo'])).stdout).toMatch(/^data: .*demo/i);
});
