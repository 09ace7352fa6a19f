// Dropping or rewriting a field must not change what a call means.
import { once } from 'node:events';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GEMINI, GEMINI_STREAM } from '../../../test/support/http.js';
import { sse } from '../../../test/support/provider.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { bodyIdentity } from '../src/settings.ts';
import { holdStream, startBridge } from './bridge.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];

test.each([
  [MESSAGES, 'thread'],
  ['/v1/messages/count_tokens', 'thread'],
  [RESPONSES, 'conversation'],
  [RESPONSES, 'prompt'],
  ['/v1/responses/compact', 'conversation'],
  [CHAT, 'prompt_id'],
  [CHAT, 'data_sources'],
])('on %s, %s is refused, unless it is null or allowed', async (path, name) => {
  const { post } = await startBridge();
  expect(await post(path, { [name]: { id: 'a' } })).toMatchObject({ status: 400, code: 'field_not_supported' });
  expect((await post(path, { [name]: null })).status).toBe(200);
  expect((await (await startBridge({ allow: { fields: [name] } })).post(path, { [name]: {} })).status).toBe(200);
});

test.each([
  [GEMINI, { continuationToken: 'abc', store: false }],
  [RESPONSES, { tools: [{ type: 'shell' }] }],
])('on %s, %j passes', async (path, fields) => {
  const { post, provider } = await startBridge();
  await post(path, fields);
  expect(provider.calls[0].body).toMatchObject(fields);
});

test("the body's user fits any run id and stays distinct, and the headers keep the whole", async () => {
  const run = fc.record({ runId: fc.stringMatching(/^a{40,70}[ab]{1,50}$/), attempt: fc.nat(1e6) });
  const fitsAndDiffers = (one, other) =>
    bodyIdentity(one).length <= 64 &&
    (bodyIdentity(one) === bodyIdentity(other)) === (one.runId === other.runId && one.attempt === other.attempt) &&
    bodyIdentity(one) !== bodyIdentity({ ...one, attempt: one.attempt + 1 }) &&
    bodyIdentity(one) !== bodyIdentity({ ...one, runId: `${one.runId}a` });
  fc.assert(fc.property(run, run, fitsAndDiffers), FUZZ);

  const runId = 'x'.repeat(67);
  const { post, provider } = await startBridge({ runId });
  await post(RESPONSES);
  expect([provider.calls[0].body.user, provider.calls[0].headers['x-litellm-end-user-id']]).toEqual([
    expect.stringMatching(/^x{45}-\w{16}\/2$/),
    `${runId}/2`,
  ]);
});

test('a response can be continued as soon as it is completed', async () => {
  const { open, post, provider } = await startBridge();
  void holdStream(provider, sse({ type: 'response.completed', response: { id: 'resp_early' } }));
  await once(await open(RESPONSES, { stream: true }).response, 'data');
  provider.handle = undefined;
  expect((await post(RESPONSES, { previous_response_id: 'resp_early' })).status).toBe(200);
});

test.each([
  [RESPONSES, { output: [{ id: 'own' }] }, (id) => ({ input: [{ type: 'image_generation_call', id }] })],
  [
    CHAT,
    { choices: [{ message: { audio: { id: 'own' } } }] },
    (id) => ({ messages: [{ role: 'assistant', audio: { id } }] }),
  ],
  [MESSAGES, { id: 'own' }, (id) => ({ diagnostics: { previous_message_id: id } })],
])("on %s, the run's own id passes and another's does not", async (path, reply, referring) => {
  const { post, provider } = await startBridge();
  provider.handle = (_call, res) => res.setHeader('content-type', 'application/json').end(JSON.stringify(reply));
  await post(path);
  expect([(await post(path, referring('own'))).status, (await post(path, referring('other'))).code]).toEqual([
    200,
    'foreign_response_id',
  ]);
});

test.each([0, 2])("Gemini's bare error in mid-stream is a failure, with an indent of %i", async (indent) => {
  const { post, provider, responses } = await startBridge();
  const first = sse({ candidates: [{ content: { parts: [{ text: 'a' }] } }] });
  provider.handle = (_call, res) =>
    res
      .writeHead(200, { 'content-type': 'text/event-stream' })
      .end(first + JSON.stringify({ error: { code: 503 } }, null, indent));
  await post(GEMINI_STREAM);
  expect(await responses()).toMatchObject([{ outcome: 'upstream_error', cause: 'upstream_failed' }]);
});
