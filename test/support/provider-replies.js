const allInput = ({ input, cacheRead }) => input + cacheRead;

function message({ model, safeguards }, { text, tool, tools = tool ? [tool] : [], usage, fullDelta }, n) {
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
  const uses = tools.map((each, at) => ({ type: 'tool_use', id: `toolu_${n}${at ? `_${at}` : ''}`, ...each }));
  const blocks = uses.length > 0 ? uses : [{ type: 'text', text }];
  const tool_uses = Object.fromEntries(uses.map(({ id }) => [id, { type: 'evaluated', outcome: 'not_flagged' }]));
  const safeguard_results = safeguards?.map(({ type }) => ({ type, status: { type: 'available', tool_uses } }));
  const stop = { stop_reason: uses.length > 0 ? 'tool_use' : 'end_turn', stop_sequence: null, safeguard_results };
  const head = { id: `msg_${n}`, type: 'message', role: 'assistant', model };
  const eventsOf = (block, index) => [
    {
      type: 'content_block_start',
      index,
      content_block: { ...block, ...(block.input ? { input: {} } : { text: '' }) },
    },
    {
      type: 'content_block_delta',
      index,
      delta: block.input
        ? { type: 'input_json_delta', partial_json: JSON.stringify(block.input) }
        : { type: 'text_delta', text },
    },
    { type: 'content_block_stop', index },
  ];
  return {
    whole: { ...head, content: blocks, ...stop, usage: { ...input, ...split, output_tokens: usage.output } },
    events: [
      {
        type: 'message_start',
        message: { ...head, content: [], stop_reason: null, usage: { ...input, ...split, output_tokens: 1 } },
      },
      ...blocks.flatMap(eventsOf),
      { type: 'message_delta', delta: stop, usage: { ...(fullDelta && input), output_tokens: usage.output } },
      { type: 'message_stop' },
    ],
  };
}

function completion({ model, messages, stream_options }, { text, tool, usage: used }, n) {
  const usage = {
    prompt_tokens: allInput(used),
    completion_tokens: used.output,
    total_tokens: allInput(used) + used.output,
    prompt_tokens_details: { cached_tokens: used.cacheRead },
  };
  const head = { id: `cmpl-${n}`, created: 1, model, object: messages ? 'chat.completion' : 'text_completion' };
  const chunk = { ...head, object: messages ? 'chat.completion.chunk' : head.object };
  const called = tool && { name: tool.name, arguments: JSON.stringify(tool.input) };
  const said = tool
    ? {
        role: 'assistant',
        content: null,
        tool_calls: [{ index: 0, id: `call_${n}`, type: 'function', function: called }],
      }
    : { role: 'assistant', content: text };
  const finish_reason = tool ? 'tool_calls' : 'stop';
  return {
    whole: {
      ...head,
      choices: [{ index: 0, finish_reason, ...(messages ? { message: said } : { text }) }],
      usage,
    },
    events: [
      { ...chunk, choices: [{ index: 0, finish_reason: null, ...(messages ? { delta: said } : { text }) }] },
      { ...chunk, choices: [{ index: 0, finish_reason, ...(messages ? { delta: {} } : { text: '' }) }] },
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

/** A quarter of its output is thought. */
function content({ model }, { text, tool, usage: used }) {
  const thoughtsTokenCount = Math.floor(used.output / 4);
  const input = { promptTokenCount: allInput(used), cachedContentTokenCount: used.cacheRead };
  const usageMetadata = {
    ...input,
    candidatesTokenCount: used.output - thoughtsTokenCount,
    thoughtsTokenCount,
    totalTokenCount: allInput(used) + used.output,
  };
  const chunk = (part, finishReason, usageMetadata) => ({
    candidates: [{ content: { role: 'model', parts: [part] }, finishReason, index: 0 }],
    usageMetadata,
    modelVersion: model,
  });
  const part = tool ? { functionCall: { name: tool.name, args: tool.input } } : { text };
  return {
    whole: chunk(part, 'STOP', usageMetadata),
    events: [chunk(part, undefined, input), chunk({ text: '' }, 'STOP', usageMetadata)],
  };
}

export const replies = {
  generateContent: content,
  streamGenerateContent: content,
  countTokens: (_body, { usage }) => ({ whole: { totalTokens: usage.input } }),
  '/v1/responses/input_tokens': (_body, { usage }) => ({ whole: { input_tokens: usage.input } }),
  '/v1/models/gpt-test': () => ({ whole: { id: 'gpt-test', object: 'model' } }),
  '/v1beta/models': () => ({ whole: { models: [{ name: 'models/gemini-2.5-pro' }] } }),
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
