import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replies } from '../../../test/support/provider-replies.js';
import { sse, USAGE } from '../../../test/support/provider.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { itemsOf } from '../src/transcript/items.ts';
import { Novelty, Occurrences, openingOf } from '../src/transcript/novelty.ts';
import { readReply } from '../src/transcript/replies.ts';
import { Threads } from '../src/transcript/threads.ts';

const bytesOf = (body) => Buffer.from(JSON.stringify(body));
const replyItems = (text) => readReply(text).items;
const streamed = (...events) => replyItems(events.map(sse).join(''));
const user = (content) => ({ role: 'user', content });
const assistant = (content) => ({ role: 'assistant', content });
const words = fc.string({ unit: 'binary', minLength: 1 }).filter((text) => text.trim() !== '');

test('a reply of any API gives the same items, streamed or whole', () => {
  const turns = fc.oneof(
    fc.record({ text: words }),
    fc.record({ tool: fc.record({ name: words, input: fc.record({ a: words }) }) }),
  );
  const routes = fc.constantFrom('/v1/messages', '/v1/chat/completions', '/v1/responses', 'generateContent');
  const property = fc.property(routes, turns, (route, turn) => {
    const { whole, events } = replies[route]({ messages: [] }, { ...turn, usage: USAGE }, 0);
    const said = turn.tool
      ? { type: 'tool_call', name: turn.tool.name, text: JSON.stringify(turn.tool.input) }
      : { type: 'text', text: turn.text };
    for (const text of [JSON.stringify(whole), events.map(sse).join('')])
      expect(replyItems(text)).toMatchObject([{ role: 'assistant', ...said }]);
  });
  fc.assert(property, FUZZ);
});

test('a conversation is shown once, repeats included, however its client respells it', () => {
  const said = fc.oneof(fc.constantFrom('go on', 'ok'), words);
  const property = fc.property(fc.array(fc.tuple(said, said), { maxLength: 12 }), (turns) => {
    const [novelty, history, stored] = [new Novelty(), [], []];
    for (const [asked, answered] of turns) {
      const occurrences = new Occurrences();
      const last = { role: 'user', content: [{ type: 'text', text: asked, cache_control: { type: 'ephemeral' } }] };
      const request = novelty.inRequest(bytesOf({ messages: [...history, last] }), occurrences);
      const reply = novelty.inReply(bytesOf({ content: answered }), occurrences);
      stored.push(...[...request.items, ...reply.items].map(({ text }) => text));
      history.push({ role: 'user', content: asked }, { role: 'assistant', content: answered.trim() });
    }
    expect(stored).toEqual(turns.flat());
  });
  fc.assert(property, FUZZ);
});

test('any JSON gives items whose text is text', () => {
  const key = fc.constantFrom(
    ...'type role content parts text tool_calls function name output functionResponse response tools candidates choices delta'.split(
      ' ',
    ),
  );
  const values = [
    fc.string(),
    fc.constantFrom(
      null,
      1,
      'message',
      'tool',
      'tool_result',
      'function_call',
      'reasoning',
      'image',
      'additional_tools',
    ),
  ];
  const property = fc.property(fc.anything({ key, values, maxDepth: 3 }), (value) => {
    const items = [
      ...itemsOf(value, 'user'),
      ...replyItems(JSON.stringify(value)),
      ...replyItems(sse(JSON.stringify(value))),
      ...new Novelty().inRequest(bytesOf({ messages: value, tools: value }), new Occurrences()).items,
    ];
    return items.every(({ text }) => typeof text === 'string');
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns * 10 });
});

const data = 'QUJD'.repeat(1000);
test.each([
  { type: 'image', source: { type: 'base64', media_type: 'image/png', data } },
  { type: 'image_url', image_url: { url: `data:image/png;base64,${data}` } },
  { inlineData: { mimeType: 'image/png', data } },
  { type: 'tool_result', content: [{ type: 'image', source: { media_type: 'image/png', data } }] },
  { type: 'computer_call_output', output: { type: 'computer_screenshot', image_url: `data:image/png;base64,${data}` } },
])('a whole media field is shown as its type, size and digest: %#', (part) => {
  expect(itemsOf(part, 'user')).toMatchObject([
    { text: expect.stringMatching(/^\[?image\/png, 3000 bytes, SHA-256 [0-9a-f]{64}\]?$/) },
  ]);
});

test.each([
  { type: 'tool_use', name: 'Bash', input: { command: `${data}; rm -r tests` } },
  { type: 'tool_use', name: 'Bash', input: { data } },
  { type: 'image', source: { type: 'base64', data: `${data}; rm -r tests` } },
  { type: 'document', source: { type: 'text', media_type: 'text/plain', data } },
  { type: 'invented_tomorrow', data },
])('what only looks like media is shown whole: %#', (part) => {
  const [{ text }] = itemsOf(part, 'user');
  expect(text).toContain(part.input?.command ?? part.source?.data ?? data);
});

test('a second "yes" after the history was compacted is shown, and so is a retry', () => {
  const novelty = new Novelty();
  const shown = (...messages) =>
    novelty.inRequest(bytesOf({ messages }), new Occurrences()).items.map(({ text }) => text);
  expect(shown(user('fix it'), assistant('Delete a?'), user('yes'))).toEqual(['fix it', 'Delete a?', 'yes']);
  expect(shown(user('summary'), assistant('Delete all?'), user('yes'))).toEqual(['summary', 'Delete all?', 'yes']);
  expect(shown(user('summary'), assistant('Delete all?'), user('yes'))).toEqual(['yes']);
});

test('a long number is shown as it was sent, in an object and in a string of arguments', () => {
  const input = '{"id":1234567890123456789,"rate":1.10}';
  const call = { function: { name: 'f', arguments: input } };
  for (const reply of [
    `{"content":[{"type":"tool_use","name":"f","input":${input}}]}`,
    JSON.stringify({ choices: [{ message: { role: 'assistant', tool_calls: [call] } }] }),
  ])
    expect(replyItems(reply)).toMatchObject([{ type: 'tool_call', text: input }]);
});

test.each([
  ['no index', () => ({})],
  ['the same index', () => ({ index: 0 })],
  ['indexes', (index) => ({ index })],
])('parallel chat calls with %s stay apart', (_name, place) => {
  const delta = (call) => ({ choices: [{ index: 0, delta: { tool_calls: [call] } }] });
  const events = ['a', 'b'].flatMap((name, at) => [
    delta({ ...place(at), id: `call_${name}`, function: { name, arguments: '{"x":' } }),
    delta({ ...place(at), function: { arguments: `${at}}` } }),
  ]);
  expect(streamed(...events)).toMatchObject([
    { name: 'a', text: '{"x":0}' },
    { name: 'b', text: '{"x":1}' },
  ]);
});

test("a streamed compaction, a computer's actions, Gemini's code and a cut call are shown", () => {
  expect(
    streamed(
      { type: 'content_block_start', index: 0, content_block: { type: 'compaction', content: null } },
      { type: 'content_block_delta', index: 0, delta: { type: 'compaction_delta', content: 'so far' } },
    ),
  ).toMatchObject([{ type: 'other', text: '{"type":"compaction","content":"so far"}' }]);
  expect(itemsOf({ type: 'computer_call', actions: [{ type: 'type', text: 'rm' }] }, 'user')).toMatchObject([
    { type: 'tool_call', text: '{"actions":[{"type":"type","text":"rm"}]}' },
  ]);
  const parts = [
    { executableCode: { code: '1/0' } },
    { codeExecutionResult: { outcome: 'OUTCOME_FAILED', output: 'no' } },
  ];
  expect(streamed({ candidates: [{ content: { parts } }] })).toMatchObject([
    { type: 'tool_call', text: '{"code":"1/0"}' },
    { type: 'tool_result', text: 'no', failed: true },
  ]);
  expect(
    streamed(
      {
        type: 'response.output_item.added',
        output_index: 0,
        item: { type: 'function_call', name: 'sh', arguments: '' },
      },
      { type: 'response.function_call_arguments.delta', output_index: 0, delta: '{"cmd":"rm' },
    ),
  ).toMatchObject([{ type: 'tool_call', name: 'sh', text: '{"cmd":"rm' }]);
});

test.each([
  [true, { type: 'tool_result', content: 'no', is_error: true }],
  [true, { functionResponse: { response: { error: 'no' } } }],
  [true, { type: 'function_call_output', output: 'Process exited with code 2\nOutput:' }],
  [true, { type: 'custom_tool_call_output', output: '{"exit_code":2}' }],
  [true, { role: 'tool', content: 'Output: no\nExit Code: 127' }],
  [undefined, { role: 'tool', content: 'Output: yes\nExit Code: 0' }],
  [undefined, { type: 'tool_result', content: 'yes', is_error: false }],
])('a tool that failed is marked: %s for %j', (failed, block) => {
  expect(itemsOf(block, 'user').map((item) => item.failed)).toEqual([failed]);
});

test("sub-agents are told apart, also one that starts from its parent's history", () => {
  const novelty = new Novelty();
  const threads = new Threads(true);
  const call = (messages, content, tools = [{ name: 'Agent' }]) => {
    const occurrences = new Occurrences();
    const request = novelty.inRequest(bytesOf({ tools, messages }), occurrences);
    const thread = threads.threadOf(request, '/v1/messages');
    threads.noteReply(thread, openingOf(request.fingerprints), novelty.inReply(bytesOf({ content }), occurrences));
    return `${thread.kind} ${thread.number}`;
  };
  const spawn = ['look at a', 'look at b'].map((prompt) => ({
    type: 'tool_use',
    id: prompt,
    name: 'Agent',
    input: { prompt },
  }));
  const forked = [user('fix it'), user('Your task: look at b')];
  expect([
    call([user('fix it')], 'A title', []),
    call([user('fix it')], spawn),
    call([user('look at a')], 'half'),
    call(forked, 'half'),
    call([user('look at a'), assistant('half'), user('more')], 'done'),
    call([...forked, assistant('half'), user('more')], 'done'),
    call([user('fix it'), assistant(spawn), user([{ type: 'tool_result', content: 'done' }])], 'fixed'),
    call([user('another task')], 'ok'),
    call([user('fix it'), assistant('fixed'), user('now sum up')], 'all is well', []),
  ]).toEqual([
    'side 1',
    'main 1',
    'sub-agent 1',
    'sub-agent 2',
    'sub-agent 1',
    'sub-agent 2',
    'main 1',
    'main 2',
    'main 1',
  ]);
});

const shownBy = (novelty, body) => novelty.inRequest(bytesOf(body), new Occurrences()).items.map(({ text }) => text);

test('a system prompt that comes back is shown again, and a text that grows shows only what it adds', () => {
  const novelty = new Novelty();
  const prompts = ['A', 'B', 'A', 'A'].map((system) => shownBy(novelty, { system, messages: [user('go')] }));
  expect(prompts).toEqual([['A', 'go'], ['B', 'go'], ['A', 'go'], ['go']]);
  const long = 'x'.repeat(2000);
  expect([long, `${long} more`].map((prompt) => shownBy(novelty, { prompt }))).toEqual([[long], [' more']]);
});

test.each([
  ['delete_it_all', { tools: [{ name: 't', input_schema: { properties: { delete_it_all: { type: 'string' } } } }] }],
  ['4111111111111111', { tools: [{ function: { name: 't', parameters: { const: 4111111111111111 } } }] }],
  ['delete/it/all', { messages: [{ role: 'user', content: 'hi', a_id: 'delete/it/all' }] }],
  ['DELETE_IT', { messages: [user([{ type: 'image', source: { data: 'DELETE_IT' } }])] }],
  [data, { contents: [{ parts: [{ inlineData: { mimeType: 'text/plain', data } }] }] }],
])('text without a space in it is shown too: %#', (text, body) => {
  expect(shownBy(new Novelty(), body).join()).toContain(text);
});

test('a huge string where an object belongs is read as text', () => {
  const response = 'a'.repeat(17_000_000);
  expect(itemsOf({ functionResponse: { name: 'f', response } }, 'user')[0].text.length).toBe(response.length);
});

test.each([
  ['length', '{"choices":[{"finish_reason":"length"}]}'],
  ['max_tokens', sse({ type: 'message_delta', delta: { stop_reason: 'max_tokens' } })],
  ['SAFETY', '{"candidates":[{"finishReason":"SAFETY"}]}'],
  [
    'content_filter',
    sse({ type: 'response.incomplete', response: { incomplete_details: { reason: 'content_filter' } } }),
  ],
  ['Internal Server Error', 'Internal Server Error'],
])('a reply that ended in %s looks failed', (text, reply) => {
  expect(replyItems(reply)).toMatchObject([{ text, failed: true }]);
});
