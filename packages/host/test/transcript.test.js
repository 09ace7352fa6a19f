import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replies } from '../../../test/support/provider-replies.js';
import { sse, USAGE } from '../../../test/support/provider.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { BodyText } from '../src/json/body-text.ts';
import { parseJson } from '../src/json/parse-json.ts';
import { itemsOf } from '../src/transcript/items.ts';
import { Novelty, Occurrences } from '../src/transcript/novelty.ts';
import { replyItems } from '../src/transcript/replies.ts';

const bytesOf = (body) => BodyText.of(parseJson(Buffer.from(JSON.stringify(body))));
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

test('a conversation is stored once, repeats included, however its client respells it', () => {
  const said = fc.oneof(fc.constantFrom('go on', 'ok'), words);
  const property = fc.property(fc.array(fc.tuple(said, said), { maxLength: 12 }), (turns) => {
    const [novelty, history, stored] = [new Novelty(), [], []];
    for (const [asked, answered] of turns) {
      const occurrences = new Occurrences();
      const last = { role: 'user', content: [{ type: 'text', text: asked, cache_control: { type: 'ephemeral' } }] };
      for (const find of [
        () => novelty.inRequest(bytesOf({ messages: [...history, last] }), occurrences),
        () => novelty.inReply(itemsOf(answered, 'assistant'), occurrences),
      ]) {
        const { items, remember } = find();
        stored.push(...items.map(({ text }) => text));
        remember();
      }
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
  { type: 'invented_tomorrow', data },
])('media is described, and not stored: %#', (part) => {
  expect(itemsOf(part, 'user')).toMatchObject([
    { text: expect.stringMatching(/^(?!.*QUJD).*(image\/png, about \d KiB|encoded data)/) },
  ]);
});
