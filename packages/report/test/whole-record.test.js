// Calls go through a real proxy into a real transcript, and are read back.
import { statSync } from 'node:fs';
import { readLines, summarise } from '@llm-proxy/audit';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BODIES, call, GEMINI_STREAM, open } from '../../../test/support/http.js';
import { sse } from '../../../test/support/provider.js';
import { FUZZ, KEY, read } from '../../../test/support/scratch.js';
import { startBridge } from '../../host/test/bridge.js';
import { readCall } from '../src/transcript/one-call.ts';
import { StoredLines } from '../src/transcript/stored-lines.ts';
import { stepsOf } from '../src/transcript/turns.ts';

function bodiesIn(logPath) {
  const lines = new StoredLines(logPath);
  const records = [...readLines(logPath)].map(({ record }) => record).filter(({ type }) => type === 'transcript');
  const bodies = records.map((record) => lines.read(record, 0).bytes);
  lines.close();
  return bodies;
}

const itemsIn = (logPath) => [...stepsOf(logPath)].flatMap((step) => step.line?.items ?? []);
const sizeOf = (logPath) => statSync(`${logPath}.transcript`).size;
const halves = (text) => [[...text].slice(0, 3).join(''), [...text].slice(3).join('')];

/** For each API: a request from a history, and a reply that holds three texts in known and unknown places. */
const APIS = {
  '/v1/messages': {
    request: (history, extra) => ({
      model: 'm',
      system: extra,
      tools: [{ name: 't', description: `${extra} described` }],
      messages: history.map(({ role, text, shape }) => ({
        role,
        content: [
          text,
          [{ type: 'text', text: 'known', novel: text }],
          [{ type: 'invented', deep: [{ text }] }],
          [{ type: 'tool_use', id: 'a', name: 't', input: { [text]: 1 } }],
          [{ type: 'tool_result', tool_use_id: 'a', content: [{ type: 'text', text }] }],
        ][shape],
      })),
    }),
    whole: (a, b, c) => ({
      content: [
        { type: 'text', text: a, novel: b },
        { type: 'invented', c },
      ],
    }),
    events: (a, b, c) => [
      { type: 'content_block_start', index: 0, content_block: { type: 'invented' } },
      ...halves(a).map((novel) => ({
        type: 'content_block_delta',
        index: 0,
        delta: { type: 'invented_delta', novel },
      })),
      { type: 'content_block_delta', index: 1, delta: { type: 'citations_delta', citation: { b } } },
      { type: 'invented_event', c },
    ],
  },
  '/v1/chat/completions': {
    request: (history, extra) => ({
      model: 'm',
      stream_options: { include_usage: true },
      stop: [extra, `${extra} described`],
      messages: history.map(({ role, text, shape }) => ({
        role,
        ...[
          { content: text },
          { content: 'known', name: text },
          { content: [{ type: 'invented', text }] },
          { tool_calls: [{ id: 'a', function: { name: 't', arguments: JSON.stringify({ text }) } }] },
          { role: 'tool', tool_call_id: text, content: 'known' },
        ][shape],
      })),
    }),
    whole: (a, b, c) => ({ choices: [{ message: { role: 'assistant', content: a, novel: b } }], c }),
    events: (a, b, c) => [
      ...halves(a).map((content) => ({ choices: [{ index: 0, delta: { content } }] })),
      ...halves(b).map((text) => ({ choices: [{ index: 0, delta: { novel: { text } } }] })),
      { choices: [], c },
    ],
  },
  '/v1/responses': {
    request: (history, extra) => ({
      model: 'm',
      instructions: extra,
      tools: [{ type: 'function', name: 't', description: `${extra} described` }],
      input: history.map(
        ({ role, text, shape }) =>
          [
            { role, content: text },
            { type: 'reasoning', summary: [], encrypted_content: text },
            { type: 'invented', text },
            { type: 'computer_call', call_id: 'a', actions: [{ type: 'type', text }] },
            { type: 'function_call_output', call_id: 'a', output: text },
          ][shape],
      ),
    }),
    whole: (a, b, c) => ({
      output: [
        { type: 'function_call', arguments: a, novel: b },
        { type: 'invented', c },
      ],
    }),
    events: (a, b, c) => [
      ...halves(a).map((delta) => ({ type: 'response.output_text.delta', output_index: 0, delta })),
      ...halves(b).map((delta) => ({ type: 'response.invented.delta', output_index: 1, delta })),
      { type: 'response.completed', response: { output: [{ type: 'invented', c }] } },
    ],
  },
  [GEMINI_STREAM]: {
    request: (history, extra) => ({
      systemInstruction: { parts: [{ text: extra }] },
      tools: [{ functionDeclarations: [{ name: 't', description: `${extra} described` }] }],
      contents: history.map(({ role, text, shape }) => ({
        role: role === 'user' ? role : 'model',
        parts: [
          [
            { text },
            { text: 'known', thoughtSignature: text },
            { invented: { text } },
            { executableCode: { code: text } },
            { functionResponse: { name: 't', response: { output: text } } },
          ][shape],
        ],
      })),
    }),
    whole: (a, b, c) => [{ candidates: [{ content: { parts: [{ text: a }, { invented: b }] }, novel: c }] }],
    events: (a, b, c) => [
      ...halves(a).map((text) => ({ candidates: [{ content: { parts: [{ text }] } }] })),
      { candidates: [{ content: { parts: [{ invented: b }] } }], promptFeedback: { c } },
    ],
  },
};

const text = fc
  .tuple(fc.string({ unit: 'binary' }), fc.constantFrom('', 'QUJD'.repeat(300), 'é'.repeat(5000)), fc.nat())
  .map(([any, long, number]) => `${long}${any} said ${number}`);
const message = fc.record({
  role: fc.constantFrom('user', 'assistant'),
  text: fc.oneof(text, fc.constant('yes, go on')),
  shape: fc.nat(4),
});
const step = fc.record({
  // It takes up any earlier history, less some of its start or its end.
  from: fc.oneof(fc.constant(0), fc.nat(5)),
  dropFirst: fc.oneof(fc.constant(0), fc.nat(3)),
  dropLast: fc.oneof(fc.constant(0), fc.nat(3)),
  added: fc.array(message, { maxLength: 3 }),
  answer: fc.tuple(text, text, text),
  stream: fc.boolean(),
});

test.each(Object.keys(APIS))('on %s every request and reply is rebuilt, and no text is missing', async (path) => {
  const api = APIS[path];
  const property = fc.asyncProperty(text, fc.array(step, { minLength: 1, maxLength: 8 }), async (extra, steps) => {
    const { provider, socket, logPath, responses } = await startBridge({ transcript: true });
    const histories = [[]];
    const passed = [];
    const texts = [extra, `${extra} described`];
    for (const { from, dropFirst, dropLast, added, answer, stream } of steps) {
      const base = histories[from % histories.length];
      const history = [...base.slice(dropFirst, Math.max(0, base.length - dropLast)), ...added];
      histories.unshift(history);
      const reply = stream
        ? api
            .events(...answer)
            .map(sse)
            .join('')
        : JSON.stringify(api.whole(...answer));
      provider.handle = (_call, res) =>
        res.setHeader('content-type', stream ? 'text/event-stream' : 'application/json').end(reply);
      expect((await call(socket, path, api.request(history, extra))).status).toBe(200);
      passed.push(provider.calls.at(-1).raw.toString(), reply);
      texts.push(...added.map((one) => one.text), ...answer);
    }
    await responses(steps.length);
    expect(bodiesIn(logPath).map(String)).toEqual(passed);
    const shown = itemsIn(logPath).flatMap((item) => [item.text, item.id ?? '']);
    const isShown = (said) =>
      shown.some((one) => one.includes(said) || one.includes(JSON.stringify(said).slice(1, -1)));
    expect(texts.filter((said) => !isShown(said))).toEqual([]);
  });
  await fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 10 });
});

test.each(Object.keys(BODIES))('a prompt that is sent to %s is stored and shown', async (path) => {
  const { post, responses, logPath, provider } = await startBridge({ transcript: true });
  const reply = await post(path, path === '/v1/completions' ? { suffix: 'the suffix' } : {});
  await responses();
  expect(bodiesIn(logPath).map(String)).toEqual([provider.calls[0].raw.toString(), reply.text]);
  const said = itemsIn(logPath).filter(({ role }) => role === 'user');
  expect(said.map((item) => item.text)).toEqual(path === '/v1/completions' ? ['hello', 'the suffix'] : ['hello']);
});

const note = (number) => `message ${number} ${'x'.repeat(400)}`;
const user = (content) => ({ role: 'user', content });
const upTo = (count) => Array.from({ length: count }, (_one, number) => number);

test.each([
  ['grows', (turn) => upTo(turn).map(note).map(user)],
  ['repeats one message', (turn) => upTo(turn).map(() => user(note(0)))],
  ['changes its first message', (turn) => [user(`now ${turn}`), ...upTo(turn).map(note).map(user)]],
  ['grows inside one text', (turn) => [user(upTo(turn).map(note).join('\n'))]],
  [
    'marks its last message for the cache',
    (turn) => [...upTo(turn).map(note).map(user), user([{ type: 'text', text: note(turn), cache_control: {} }])],
  ],
])('the file grows with a conversation that %s, and not with its square', async (_name, historyAt) => {
  const { post, responses, logPath } = await startBridge({ transcript: true });
  const sizes = [];
  for (let turn = 1; turn <= 200; turn++) {
    await post('/v1/messages', { messages: historyAt(turn) });
    if (turn % 100 !== 0) continue;
    await responses(turn);
    sizes.push(sizeOf(logPath));
  }
  expect(sizes[1] / sizes[0]).toBeLessThan(2.2);
});

test('an error, and a reply that is not UTF-8, are stored as they came', async () => {
  const { provider, post, responses, logPath } = await startBridge({ transcript: true });
  const replies = [
    [400, Buffer.from('{"error":{"message":"too long"}}')],
    [502, Buffer.from('<h1>Bad gateway</h1>')],
    [200, Buffer.from([0x64, 0xff, 0xfe, 0x00, 0xc3])],
  ];
  for (const [status, bytes] of replies) {
    provider.handle = (_call, res) => res.writeHead(status).end(bytes);
    await post('/v1/messages');
  }
  await responses(3);
  expect(['1', '2', '3'].map((turn) => readCall(logPath, turn).bodies.reply)).toEqual(
    replies.map(([, bytes]) => bytes),
  );
  expect(itemsIn(logPath)).toContainEqual(expect.objectContaining({ failed: true, text: '{"message":"too long"}' }));
});

test('a key is masked in a request and across events, and a reply that quotes part of it is not stored', async () => {
  const { provider, post, responses, logPath } = await startBridge({ transcript: true });
  const events = KEY.match(/.{1,5}/g).map((content) => ({ choices: [{ index: 0, delta: { content } }] }));
  provider.handle = (_call, res) => res.setHeader('content-type', 'text/event-stream').end(events.map(sse).join(''));
  await post('/v1/chat/completions', { messages: [user(KEY)] });
  provider.handle = (_call, res) => res.writeHead(401).end(`Invalid key ...${KEY.slice(-8)}`);
  await post('/v1/chat/completions');
  await responses(2);
  expect(itemsIn(logPath).map((item) => item.text)).toEqual(['*'.repeat(KEY.length), '*'.repeat(KEY.length), 'hello']);
  expect(read(`${logPath}.transcript`)).not.toContain(KEY.slice(-8));
});

test('a reply over the limit reaches the client whole, and is a gap', async () => {
  const { provider, socket, responses, logPath } = await startBridge({ transcript: true });
  const reply = Buffer.alloc(33 * 2 ** 20, 'a');
  provider.handle = (_call, res) => res.end(reply);
  const response = await open(socket, '/v1/messages', BODIES['/v1/messages']).response;
  expect(Buffer.concat(await response.toArray()).length).toBe(reply.length);
  await responses();
  expect(readCall(logPath, '1').bodies.reply.length).toBe(32 * 2 ** 20);
  expect(summarise(logPath).transcriptGaps).toEqual({ 'only the first 32 MiB of a reply are stored': 1 });
});
