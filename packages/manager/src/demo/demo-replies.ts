// The demo upstream's one fixed answer, in the shape of each API, whole and as a stream.
export const DEMO_MODEL = 'demo';

const TEXT = 'I am the demo stand-in of llm-proxy-manager, not a real model. Your call reached me through the proxy.';
const OUTPUT_TOKENS = Math.ceil(TEXT.length / 4);

export interface DemoRequest {
  model: string;
  stream?: boolean;
  input?: unknown;
  encoding_format?: string;
  stream_options?: { include_usage?: boolean };
}

interface DemoReply {
  whole: object;
  events?: (object | string)[];
}

type Replier = (request: DemoRequest, inputTokens: number) => DemoReply;

const message: Replier = ({ model }, input_tokens) => {
  const usage = {
    input_tokens,
    cache_read_input_tokens: 0,
    cache_creation_input_tokens: 0,
    output_tokens: OUTPUT_TOKENS,
  };
  const head = { id: 'msg_demo', type: 'message', role: 'assistant', model, stop_sequence: null, usage };
  return {
    whole: { ...head, content: [{ type: 'text', text: TEXT }], stop_reason: 'end_turn' },
    events: [
      { type: 'message_start', message: { ...head, content: [], stop_reason: null } },
      { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
      { type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text: TEXT } },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: 'end_turn', stop_sequence: null }, usage },
      { type: 'message_stop' },
    ],
  };
};

const completion = (object: string, chunkObject: string, whole: object, chunk: object): Replier => {
  return ({ model, stream_options }, prompt_tokens) => {
    const usage = { prompt_tokens, completion_tokens: OUTPUT_TOKENS, total_tokens: prompt_tokens + OUTPUT_TOKENS };
    const head = { id: 'cmpl-demo', created: Math.floor(Date.now() / 1000), model };
    const choice = { index: 0, finish_reason: 'stop' };
    return {
      whole: { ...head, object, choices: [{ ...choice, ...whole }], usage },
      events: [
        { ...head, object: chunkObject, choices: [{ ...choice, ...chunk }] },
        ...(stream_options?.include_usage ? [{ ...head, object: chunkObject, choices: [], usage }] : []),
        '[DONE]',
      ],
    };
  };
};

const response: Replier = ({ model }, input_tokens) => {
  const part = { type: 'output_text', text: TEXT, annotations: [] };
  const item = { id: 'msg_demo', type: 'message', role: 'assistant', status: 'completed', content: [part] };
  const usage = { input_tokens, output_tokens: OUTPUT_TOKENS, total_tokens: input_tokens + OUTPUT_TOKENS };
  const whole = { id: 'resp_demo', object: 'response', model, status: 'completed', output: [item], usage };
  const place = { item_id: item.id, output_index: 0, content_index: 0 };
  return {
    whole,
    events: [
      { type: 'response.created', response: { ...whole, status: 'in_progress', output: [], usage: null } },
      { type: 'response.output_item.added', output_index: 0, item: { ...item, content: [] } },
      { type: 'response.content_part.added', ...place, part: { ...part, text: '' } },
      { type: 'response.output_text.delta', ...place, delta: TEXT },
      { type: 'response.output_item.done', output_index: 0, item },
      { type: 'response.completed', response: whole },
    ],
  };
};

const embedding: Replier = ({ model, input, encoding_format }, prompt_tokens) => {
  const inputs = Array.isArray(input) && typeof input[0] !== 'number' ? input : [input];
  const zeros = encoding_format === 'base64' ? Buffer.alloc(32).toString('base64') : Array<number>(8).fill(0);
  const data = inputs.map((_input, index) => ({ object: 'embedding', index, embedding: zeros }));
  return { whole: { object: 'list', model, data, usage: { prompt_tokens, total_tokens: prompt_tokens } } };
};

const content: Replier = ({ model }, promptTokenCount) => {
  const whole = {
    candidates: [{ content: { role: 'model', parts: [{ text: TEXT }] }, finishReason: 'STOP' }],
    usageMetadata: { promptTokenCount, candidatesTokenCount: OUTPUT_TOKENS },
    modelVersion: model,
  };
  return { whole, events: [whole] };
};

const said = { role: 'assistant', content: TEXT };

export const demoReplies: Record<string, Replier | undefined> = {
  '/v1/messages': message,
  '/v1/messages/count_tokens': (_request, input_tokens) => ({ whole: { input_tokens } }),
  '/v1/chat/completions': completion('chat.completion', 'chat.completion.chunk', { message: said }, { delta: said }),
  '/v1/completions': completion('text_completion', 'text_completion', { text: TEXT }, { text: TEXT }),
  '/v1/responses': response,
  '/v1/responses/compact': response,
  '/v1/responses/input_tokens': (_request, input_tokens) => ({ whole: { input_tokens } }),
  generateContent: content,
  streamGenerateContent: content,
  countTokens: (_request, totalTokens) => ({ whole: { totalTokens } }),
  '/v1/embeddings': embedding,
  '/model/info': () => ({ whole: { data: [] } }),
  '/v1/models': () => ({ whole: { object: 'list', data: [{ id: DEMO_MODEL, object: 'model', owned_by: 'demo' }] } }),
};
