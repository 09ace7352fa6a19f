const SENTENCE =
  'Run the "failing" test first, and read its output — then change only what the task needs, and say why.\n';
const prose = (length) => SENTENCE.repeat(Math.ceil(length / SENTENCE.length)).slice(0, length);

export const SMALL = JSON.stringify({
  model: 'bench',
  max_tokens: 100,
  messages: [{ role: 'user', content: 'hello' }],
});

/** Shaped like Claude Code's first call: tools with schemas, a long system prompt, cache marks. It is 48 KB. */
export function agentBody(turns = 1) {
  const property = (n) => [`field_${n}`, { type: 'string', description: prose(120) }];
  const tools = Array.from({ length: 12 }, (_tool, n) => ({
    name: `Tool${n}`,
    description: prose(1680),
    input_schema: {
      type: 'object',
      properties: Object.fromEntries([1, 2, 3, 4, 5].map(property)),
      required: ['field_1'],
      additionalProperties: false,
    },
  }));
  const text = (length) => ({ type: 'text', text: prose(length), cache_control: { type: 'ephemeral' } });
  return JSON.stringify({
    model: 'bench',
    messages: Array.from({ length: turns }, () => ({ role: 'user', content: [text(2000), text(3000)] })),
    system: [text(100), text(8800)],
    tools,
    metadata: { user_id: '{"session_id":"1"}' },
    max_tokens: 128_000,
    thinking: { type: 'adaptive' },
  });
}
