import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BODIES, call, GEMINI, GEMINI_STREAM } from '../../../test/support/http.js';
import { sse } from '../../../test/support/provider.js';
import { FUZZ, KEY } from '../../../test/support/scratch.js';
import { rewriteBody } from '../src/admit/request-body.ts';
import { findRoute, upstreamPath } from '../src/admit/routes.ts';
import { startBridge } from './bridge.js';

const COUNT = GEMINI.replace('generateContent', 'countTokens');
const FUNCTIONS = { functionDeclarations: [{ name: 'f' }] };
const USAGE = { inputTokens: 100, cacheReadTokens: 40, cacheWriteTokens: null, outputTokens: 20 };

function rewrite(fields, { path = GEMINI, allow } = {}) {
  const route = findRoute(path);
  const settings = { upstream: { kind: 'gemini' }, allow: { fields: [], hostedTools: [], ...allow }, limits: {} };
  try {
    const sent = Buffer.from(JSON.stringify({ ...BODIES[path], ...fields }));
    const { text, ...rest } = rewriteBody(sent, route.api, settings, route);
    return { body: JSON.parse(Buffer.from(text.pieces.join(''), 'latin1')), ...rest };
  } catch (refusal) {
    return { refused: refusal.code ?? refusal };
  }
}

test('LiteLLM gets /v1beta, and Google the version that was asked for, with its own header and no user', async () => {
  const path = '/v1/models/gemini-2.5-pro:streamGenerateContent';
  const [litellm, google] = [await startBridge(), await startBridge({ upstream: { kind: 'gemini' } })];
  for (const { socket } of [litellm, google]) await call(socket, `${path}?key=evil&alt=sse`, BODIES[GEMINI]);
  expect(litellm.provider.calls[0].url).toBe(`${path.replace('v1', 'v1beta')}?alt=sse`);
  expect(google.provider.calls[0]).toMatchObject({ url: `${path}?alt=sse`, headers: { 'x-goog-api-key': KEY } });
  expect(google.provider.calls[0].body).toEqual(BODIES[GEMINI]);
  expect(await google.responses()).toMatchObject([
    { usage: USAGE, costUsd: expect.closeTo(100 * 1.25e-6 + 40 * 0.125e-6 + 20 * 1e-5, 10) },
  ]);
  expect(google.records('request')).toMatchObject([{ model: 'gemini-2.5-pro', stream: true }]);
});

test('an upstream is offered only its own routes', async () => {
  expect((await (await startBridge({ upstream: { kind: 'gemini' } })).post('/v1/messages')).status).toBe(404);
  expect((await (await startBridge({ upstream: { kind: 'openai' } })).post(GEMINI)).status).toBe(404);
});

test("the path's model is checked as any other, in Google's error shape, and the body cannot name another", async () => {
  const { socket, post, provider } = await startBridge({ limits: { models: ['gemini-test', 'a2a/*'] } });
  expect((await call(socket, GEMINI.replace('test', 'dear'), BODIES[GEMINI])).json).toEqual({
    error: { code: 403, status: 'PERMISSION_DENIED', message: expect.stringContaining('--model') },
  });
  expect((await call(socket, GEMINI.replace('gemini-test', 'a2a/x'), BODIES[GEMINI])).code).toBe('invalid_model');
  await post(GEMINI, { model: 'evil', config: { evil: 1 }, stream: true, labels: { a: 'evil' } });
  await post(COUNT, { generate_content_request: { model: 'evil', config: 'evil' } });
  expect(provider.calls.map(({ body }) => body)).toEqual([
    { ...BODIES[GEMINI], user: 'run_1/2' },
    { ...BODIES[COUNT], generateContentRequest: { model: 'models/gemini-test' } },
  ]);
});

test('whatever stands for the model, the path that leaves is one of the table', () => {
  const piece = fc.constantFrom(
    'a',
    '/',
    '.',
    '..',
    ':',
    '%2F',
    '%2e',
    '%25',
    '%',
    '#',
    ';',
    '\\',
    '$&',
    ':countTokens',
  );
  const property = fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
    const url = `/v1beta/models/a${pieces.join('')}:generateContent`;
    const route = findRoute(url);
    if (!route) return;
    expect(upstreamPath(route, url, 'litellm')).toMatch(/^\/v1beta\/models\/(\w|\.|%2F|%3A)+:generateContent$/);
    expect(route.model.split('/').filter((part) => /^\.*$/.test(part))).toEqual([]);
  });
  fc.assert(property, FUZZ);
});

test('in any spelling, only the output limit that the budget read can leave', () => {
  const limit = fc.constantFrom(
    'maxOutputTokens',
    'max_output_tokens',
    'max_OUTPUT_TOKENS',
    'MaxOutputTokens',
    'tools',
  );
  const holder = fc.constantFrom('generationConfig', 'generation_config', 'config', 'generation_Config');
  const property = fc.property(fc.dictionary(holder, fc.dictionary(limit, fc.nat())), (fields) => {
    const { body, refused } = rewrite(fields);
    if (refused) return void expect(refused).toBe('invalid_body');
    const given = fields.generationConfig ?? fields.generation_config;
    const maxOutputTokens = given?.maxOutputTokens ?? given?.max_output_tokens;
    expect(body).toEqual({ ...BODIES[GEMINI], generationConfig: given && { maxOutputTokens } });
  });
  fc.assert(property, FUZZ);
});

test.each(['googleSearch', 'google_search', 'url_context', 'codeExecution', 'retrieval', 'inventedTomorrow'])(
  'the hosted tool %s is removed, beside functions or among them, and refused alone',
  (name) => {
    const kind = name.replace(/_(.)/, (_all, letter) => letter.toUpperCase());
    for (const tools of [[{ [name]: {} }, FUNCTIONS], [{ [name]: {}, function_declarations: [{ name: 'f' }] }]]) {
      expect(rewrite({ tools })).toMatchObject({ body: { tools: [FUNCTIONS] }, dropped: [`tool:${kind}`] });
      expect(rewrite({ tools }, { allow: { hostedTools: [kind] } }).dropped).toEqual([]);
      expect(rewrite({ generateContentRequest: { tools } }, { path: COUNT }).dropped).toEqual([`tool:${kind}`]);
    }
    expect(rewrite({ tools: [{ [name]: {} }, { functionDeclarations: [] }] }).refused).toBe('hosted_tool_only');
  },
);

test("a remote file is refused at any depth and in any spelling, but not in a function's own data", () => {
  const file = fc.constantFrom(...['fileUri', 'file_uri'].map((name) => ({ [name]: 'files/abc' })));
  const wrappers = fc.array(fc.constantFrom('parts', 'functionResponse', 'function_response', 'input'), {
    maxLength: 4,
  });
  const holders = fc.tuple(fc.constantFrom('contents', 'system_instruction'), fc.constantFrom('fileData', 'file_data'));
  const property = fc.property(file, wrappers, holders, (data, names, [field, holder]) => {
    const fields = { [field]: names.reduce((inner, name) => ({ [name]: [inner] }), { [holder]: data }) };
    expect(rewrite(fields).refused).toBe('remote_media');
    expect(rewrite(fields, { allow: { remoteMedia: true } }).dropped).toEqual([]);
    expect(rewrite({ contents: [{ parts: [{ functionCall: { args: fields } }] }] }).dropped).toEqual([]);
  });
  fc.assert(property, FUZZ);
});

test('cached content is refused, since no run can have made it', async () => {
  const { post } = await startBridge();
  for (const fields of [{ cachedContent: 'cachedContents/a' }, { cached_content: 'cachedContents/a' }]) {
    expect((await post(GEMINI, fields)).code).toBe('foreign_response_id');
    expect((await post(COUNT, { generateContentRequest: fields })).code).toBe('foreign_response_id');
  }
});

test.each([
  [{}, 1],
  [{ generation_config: { max_output_tokens: 50_000, candidate_count: 4 } }, 4],
])('a budget limits %j for each of its candidates', async (fields, candidates) => {
  const { post, provider } = await startBridge({ limits: { maxTokens: 4100 } });
  await post(GEMINI, fields);
  const asked = provider.calls[0].body.generationConfig.maxOutputTokens * candidates;
  expect([asked > 4000, asked <= 4100]).toEqual([true, true]);
});

test('a stream is metered as a list too, and a running count is not taken for the end', async () => {
  const { post, provider, responses } = await startBridge();
  const chunk = (index, finishReason, output) => ({
    candidates: [{ index, finishReason }],
    usageMetadata: { promptTokenCount: 140, cachedContentTokenCount: 40, thoughtsTokenCount: output },
  });
  const chunks = [chunk(1, undefined, 1), chunk(0, 'STOP', 5), chunk(1, 'STOP', 20)];
  provider.handle = (_call, res) => res.setHeader('content-type', 'application/json').end(JSON.stringify(chunks));
  await post(GEMINI_STREAM);
  provider.handle = (_call, res) =>
    res.writeHead(200, { 'content-type': 'text/event-stream' }).end(chunks.slice(0, 2).map(sse).join(''));
  await post(GEMINI_STREAM);
  expect((await responses(2)).map(({ usage }) => usage)).toEqual([USAGE, { ...USAGE, outputTokens: null }]);
});

test("Google's 400 about the key is replaced by our own words", async () => {
  const { post, provider } = await startBridge({ upstream: { kind: 'gemini' } });
  provider.handle = (_call, res) => res.writeHead(400).end('{"error":{"details":[{"reason": "API_KEY_INVALID"}]}}');
  expect((await post(GEMINI)).code).toBe('upstream_rejected_key');
});
