const allInput = ({ input, cacheRead }) => input + cacheRead;

function message({ model }, { text, tool, usage, fullDelta }, n) {
  const input = {
    input_tokens: usage.input,
    cache_read_input_tokens: usage.cacheRead,
    cache_creation_input_tokens: usage.cacheWrite,
  };
  const split = usage.longCache && {
    cache_creation: {
      ephemeral_5m_input_tokens: usage.cacheWrite - usage.longCache,
      ephemeral_1h_input_tokens: usage.longCache,
    },
  };
  const block = tool ? { type: 'tool_use', id: `toolu_${n}`, ...tool } : { type: 'text', text };
  const stop = { stop_reason: tool ? 'tool_use' : 'end_turn', stop_sequence: null };
  const head = { id: `msg_${n}`, type: 'message', role: 'assistant', model };
  const delta = tool
    ? { type: 'input_json_delta', partial_json: JSON.stringify(tool.input) }
    : { type: 'text_delta', text };
  return {
    whole: { ...head, content: [block], ...stop, usage: { ...input, ...split, output_tokens: usage.output } },
    events: [
      {
        type: 'message_start',
        message: { ...head, content: [], stop_reason: null, usage: { ...input, ...split, output_tokens: 1 } },
      },
      { type: 'content_block_start', index: 0, content_block: tool ? { ...block, input: {} } : { ...block, text: '' } },
      { type: 'content_block_delta', index: 0, delta },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: stop, usage: { ...(fullDelta && input), output_tokens: usage.output } },
      { type: 'message_stop' },
    ],
  };
}

function completion({ model, messages, stream_options }, { text, usage: used }, n) {
  const usage = {
    prompt_tokens: allInput(used),
    completion_tokens: used.output,
    total_tokens: allInput(used) + used.output,
    prompt_tokens_details: { cached_tokens: used.cacheRead },
  };
  const head = { id: `cmpl-${n}`, created: 1, model, object: messages ? 'chat.completion' : 'text_completion' };
  const chunk = { ...head, object: messages ? 'chat.completion.chunk' : head.object };
  const said = { role: 'assistant', content: text };
  return {
    whole: {
      ...head,
      choices: [{ index: 0, finish_reason: 'stop', ...(messages ? { message: said } : { text }) }],
      usage,
    },
    events: [
      { ...chunk, choices: [{ index: 0, finish_reason: null, ...(messages ? { delta: said } : { text }) }] },
      { ...chunk, choices: [{ index: 0, finish_reason: 'stop', ...(messages ? { delta: {} } : { text: '' }) }] },
      ...(stream_options?.include_usage ? [{ ...chunk, choices: [], usage }] : []),
      '[DONE]',
    ],
  };
}

const toolCall = (input) =>
  typeof input === 'string'
    ? { type: 'custom_tool_call', input }
    : { type: 'function_call', arguments: JSON.stringify(input) };

function response({ model }, { text, tool, usage: used }, n) {
  const usage = {
    input_tokens: allInput(used),
    input_tokens_details: { cached_tokens: used.cacheRead },
    output_tokens: used.output,
    output_tokens_details: { reasoning_tokens: 0 },
    total_tokens: allInput(used) + used.output,
  };
  const part = { type: 'output_text', text, annotations: [] };
  const item = tool
    ? { id: `fc_${n}`, status: 'completed', call_id: `call_${n}`, name: tool.name, ...toolCall(tool.input) }
    : { id: `msg_${n}`, type: 'message', status: 'completed', role: 'assistant', content: [part] };
  const whole = {
    id: `resp_${n}`,
    object: 'response',
    created_at: 1,
    model,
    status: 'completed',
    output: [item],
    usage,
  };
  const place = { item_id: item.id, output_index: 0, content_index: 0 };
  const texts = [
    { type: 'response.content_part.added', ...place, part: { ...part, text: '' } },
    { type: 'response.output_text.delta', ...place, delta: text },
  ];
  const events = [
    { type: 'response.created', response: { ...whole, status: 'in_progress', output: [], usage: null } },
    { type: 'response.output_item.added', output_index: 0, item: tool ? item : { ...item, content: [] } },
    ...(tool ? [] : texts),
    { type: 'response.output_item.done', output_index: 0, item },
    { type: 'response.completed', response: whole },
  ];
  return { whole, events: events.map((event, sequence_number) => ({ ...event, sequence_number })) };
}

function embedding({ model, encoding_format }, { usage }) {
  const vector =
    encoding_format === 'base64' ? Buffer.from(Float32Array.of(0.5, 0.25).buffer).toString('base64') : [0.5, 0.25];
  const data = [{ object: 'embedding', index: 0, embedding: vector }];
  return { whole: { object: 'list', model, data, usage: { prompt_tokens: usage.input, total_tokens: usage.input } } };
}

export const replies = {
  '/v1/messages': message,
  '/v1/messages/count_tokens': (_body, { usage }) => ({ whole: { input_tokens: usage.input } }),
  '/v1/chat/completions': completion,
  '/v1/completions': completion,
  '/v1/responses': response,
  '/v1/responses/compact': (...args) => ({ whole: { ...response(...args).whole, object: 'response.compaction' } }),
  '/v1/embeddings': embedding,
  '/v1/models': () => ({
    whole: { object: 'list', data: ['claude-test', 'gpt-test'].map((id) => ({ id, object: 'model' })) },
  }),
};
