import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BODIES } from '../../../test/support/http.js';
import { FUZZ } from '../../../test/support/scratch.js';
import { rewriteBody } from '../src/admit/request-body.ts';
import { findRoute } from '../src/admit/routes.ts';
import { startBridge } from './bridge.js';

const [MESSAGES, CHAT, RESPONSES] = ['/v1/messages', '/v1/chat/completions', '/v1/responses'];
const URL = 'https://example.com/a.png';

function rewrite(path, fields, allow = {}, kind = 'litellm') {
  const settings = {
    runId: 'r',
    attempt: 0,
    upstream: { kind },
    allow: { fields: [], hostedTools: [], ...allow },
    limits: {},
  };
  try {
    const { text, dropped } = rewriteBody(
      Buffer.from(JSON.stringify({ ...BODIES[path], ...fields })),
      findRoute(path).api,
      settings,
    );
    return { body: JSON.parse(Buffer.from(text.pieces.join(''), 'latin1')), dropped };
  } catch (refusal) {
    return { refused: refusal.code ?? refusal };
  }
}

const OWN = {
  [MESSAGES]: [
    { name: 'WebSearch', input_schema: {} },
    { type: 'bash_20250124', name: 'bash' },
    { type: 'text_editor_20250728', name: 'edit' },
  ],
  [CHAT]: [
    { type: 'function', function: { name: 'web_search' } },
    { type: 'custom', custom: { name: 'b' } },
  ],
  [RESPONSES]: [
    { type: 'function', name: 'web_search' },
    { type: 'shell', environment: { type: 'local' } },
    { type: 'tool_search', execution: 'client' },
  ],
};

describe('hosted tools', () => {
  test.each([
    [MESSAGES, { type: 'web_search_20250305', name: 's' }, 'web_search'],
    [MESSAGES, { type: 'web_fetch_20250910', name: 'f' }, 'web_fetch'],
    [MESSAGES, { type: 'advisor_20260301', name: 'a', model: 'other' }, 'advisor'],
    [MESSAGES, { type: 'mcp', server_url: 'litellm_proxy' }, 'mcp'],
    [MESSAGES, { type: 'invented_tomorrow' }, 'invented_tomorrow'],
    [MESSAGES, { googleSearch: {} }, 'unknown'],
    [CHAT, { type: 'mcp', server_url: 'litellm_proxy' }, 'mcp'],
    [CHAT, { googleSearch: {} }, 'googleSearch'],
    [CHAT, { type: 'function', urlContext: {} }, 'urlContext'],
    [CHAT, { type: 'function', function: { name: 'f' }, vector_store_ids: ['a'] }, 'file_search'],
    [RESPONSES, { type: 'web_search_preview_2025_03_11' }, 'web_search_preview'],
    [RESPONSES, { type: 'file_search' }, 'file_search'],
    [RESPONSES, { type: 'shell', environment: { type: 'container_auto' } }, 'shell'],
  ])('%s loses %j, names it, and keeps it when allowed', (path, tool, kind) => {
    const tools = [tool, ...OWN[path]];
    expect(rewrite(path, { tools })).toMatchObject({ body: { tools: OWN[path] }, dropped: [`tool:${kind}`] });
    expect(rewrite(path, { tools }, { hostedTools: [kind] })).toMatchObject({ body: { tools }, dropped: [] });
  });

  test('they are removed from input items, namespaces and messages, on every route that takes tools', () => {
    const added = (...tools) => [{ type: 'additional_tools', tools: [{ type: 'namespace', tools }] }];
    for (const path of [RESPONSES, '/v1/responses/compact']) {
      expect(rewrite(path, { input: added({ type: 'mcp' }, OWN[RESPONSES][0]) }).body.input).toEqual(
        added(OWN[RESPONSES][0]),
      );
    }
    const addition = (definition) => ({ type: 'tool_addition', tool: { type: 'tool_definition', definition } });
    const messages = [
      { role: 'system', content: [addition({ type: 'web_fetch_20250910' }), addition(OWN[MESSAGES][0])] },
    ];
    for (const path of [MESSAGES, '/v1/messages/count_tokens']) {
      expect(rewrite(path, { messages }).body.messages[0].content).toEqual([addition(OWN[MESSAGES][0])]);
    }
  });

  test('fields that declare one are removed too, and pass when it is allowed', () => {
    const mcp_servers = [{ type: 'url', url: URL }];
    expect(rewrite(MESSAGES, { mcp_servers, tools: OWN[MESSAGES] }).dropped).toEqual(['tool:mcp']);
    expect(rewrite(MESSAGES, { mcp_servers }, { hostedTools: ['mcp'] }).body.mcp_servers).toEqual(mcp_servers);
    expect(rewrite(CHAT, { web_search_options: {}, functions: [{ googleSearch: {} }, { name: 'f' }] }).dropped).toEqual(
      ['tool:web_search', 'tool:googleSearch'],
    );
    expect(rewrite(CHAT, { tools: { type: 'mcp' }, functions: [{ name: 'f' }] }).body.tools).toBeUndefined();
  });

  const search = { type: 'web_search_20250305', name: 's' };

  test.each([
    [MESSAGES, { tools: [search] }],
    [MESSAGES, { tools: [search, ...OWN[MESSAGES]], tool_choice: { type: 'tool', name: 's' } }],
    [CHAT, { web_search_options: {} }],
    [RESPONSES, { tools: OWN[RESPONSES], tool_choice: { type: 'web_search' } }],
    [RESPONSES, { tools: [{ type: 'mcp' }], tool_choice: 'required' }],
    [RESPONSES, { tools: OWN[RESPONSES], tool_choice: { type: 'allowed_tools', tools: [{ type: 'mcp' }] } }],
  ])('a call to %s that is only for one is refused: %j', (path, fields) => {
    expect(rewrite(path, fields)).toEqual({ refused: 'hosted_tool_only' });
  });

  test('a count of tokens, or a call that may use no tool, loses the emptied list instead', () => {
    const counted = rewrite('/v1/messages/count_tokens', { tools: [search], tool_choice: { type: 'tool', name: 's' } });
    expect(counted.body).toEqual(BODIES['/v1/messages/count_tokens']);
    expect(rewrite(RESPONSES, { tools: [{ type: 'mcp' }], tool_choice: 'none' }).body.tools).toBeUndefined();
  });

  test.each([
    [MESSAGES, { type: 'tool_search_tool_bm25_20251119', name: 't' }, { defer_loading: true }],
    [MESSAGES, { type: 'code_execution_20250825', name: 't' }, { allowed_callers: ['code_execution_20250825'] }],
    [RESPONSES, { type: 'tool_search' }, { defer_loading: true }],
    [RESPONSES, { type: 'programmatic_tool_calling' }, { allowed_callers: ['programmatic'] }],
  ])('on %s, a tool that depended on %j stays usable', (path, hosted, dependence) => {
    const [own] = OWN[path];
    const dependent = { ...own, ...dependence };
    expect(rewrite(path, { tools: [hosted, dependent] }).body.tools).toEqual([own]);
    expect(rewrite(path, { tools: [{ type: 'mcp' }, dependent] }).body.tools).toEqual([dependent]);
  });

  test.each([
    [MESSAGES, { safeguards: [{ type: 'dangerous_tool_use' }] }],
    [MESSAGES, { tools: OWN[MESSAGES], tool_choice: { type: 'tool', name: 'bash' } }],
    [CHAT, { tools: OWN[MESSAGES].slice(1), thinking: { type: 'enabled', budget_tokens: 1024 } }],
    [RESPONSES, { tools: [{ type: 'video_read', execution: 'client' }] }],
    [RESPONSES, { tools: OWN[RESPONSES], tool_choice: { type: 'shell' } }],
  ])('%s passes %j, which the client runs', (path, fields) => {
    expect(rewrite(path, fields)).toMatchObject({ body: fields, dropped: [] });
  });

  test('a hosted tool does not pass by saying that the client runs it', () => {
    const tools = [{ type: 'mcp', execution: 'client' }, ...OWN[RESPONSES]];
    expect(rewrite(RESPONSES, { tools }).dropped).toEqual(['tool:mcp']);
  });

  test.each([
    ['code_execution', { type: 'bash_code_execution_output', file_id: 'file_1' }],
    ['file_search', { type: 'file_search_call', results: [{ file_id: 'file_1' }] }],
    ['code_interpreter', { type: 'code_interpreter_call', outputs: [{ type: 'image', url: URL }] }],
  ])('the result of %s can be sent back where it is allowed, and only there', (tool, result) => {
    expect(rewrite(RESPONSES, { input: [result] }, { hostedTools: [tool] }).body.input).toEqual([result]);
    expect(rewrite(RESPONSES, { input: [result] }, { hostedTools: ['web_search'] }).refused).toBe('remote_media');
  });

  test("a client's own tool named web_search passes to Anthropic directly", () => {
    expect(rewrite(MESSAGES, { tools: [{ name: 'web_search', input_schema: {} }] }, {}, 'anthropic').dropped).toEqual(
      [],
    );
  });
});

describe('remote media', () => {
  const remote = [
    { type: 'image', source: { type: 'url', url: URL } },
    { type: 'document', source: { type: 'file', file_id: 'file_1' } },
    { type: 'image', source: { type: 'base64', data: URL } },
    { type: 'image_url', image_url: { url: ' HTTP://example.com' } },
    { type: 'image_url', image_url: { url: 'data:,gs://bucket/a' } },
    { type: 'image_url', image_url: 'file:/etc/passwd' },
    { type: 'video_url', video_url: { url: 's3://bucket/a' } },
    { type: 'file', file: { file_id: URL } },
    { type: 'file', file: { file_data: URL } },
    { type: 'input_file', file_url: URL },
    { type: 'computer_screenshot', image_url: URL },
  ];

  test('it is refused at any depth on any route, unless allowed', () => {
    const wrappers = fc.array(fc.constantFrom('content', 'output', 'source', 'anything'), { maxLength: 8 });
    const property = fc.property(
      fc.constantFrom(...remote),
      wrappers,
      fc.constantFrom(MESSAGES, CHAT, RESPONSES),
      (part, names, path) => {
        const nested = [names.reduce((inner, name) => ({ type: 'tool_result', [name]: [inner] }), part)];
        const field = path === RESPONSES ? 'input' : 'messages';
        expect(rewrite(path, { [field]: nested })).toEqual({ refused: 'remote_media' });
        expect(rewrite(path, { [field]: nested }, { remoteMedia: true }).body[field]).toEqual(nested);
      },
    );
    fc.assert(property, FUZZ);
  });

  test.each([
    { type: 'text', text: `see ${URL} and {"image_url":"${URL}"}` },
    { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'aGk=' } },
    { type: 'image_url', image_url: { url: 'data:image/png;base64,aGk=' } },
    { type: 'document', source: { type: 'text', data: URL } },
    {
      type: 'tool_use',
      name: 'fetch',
      input: { url: URL, image_url: URL, tools: [{ type: 'mcp' }], source: { url: URL } },
    },
    {
      type: 'text',
      text: 'a',
      citations: [{ type: 'web_search_result_location', url: URL }],
      annotations: [{ file_id: 'f' }],
    },
  ])('%j passes untouched', (part) => {
    const fields = {
      messages: [{ role: 'user', content: [part] }],
      tools: [{ name: 'a', input_schema: { default: { image_url: URL } } }],
    };
    expect(rewrite(MESSAGES, fields)).toMatchObject({ body: fields, dropped: [] });
  });
});

test.each(['a,b', 'a2a/agent', 'litellm_proxy/A2A/agent'])('the model %s is refused', (model) => {
  expect(rewrite(CHAT, { model })).toEqual({ refused: 'invalid_model' });
});

test.each([false, true])(
  'only responses and items that this run made can be referred to (stream: %s)',
  async (stream) => {
    const { post, provider } = await startBridge();
    await post(RESPONSES, { stream });
    const references = (n) => [
      { previous_response_id: `resp_${n}` },
      { input: [{ type: 'item_reference', id: `msg_${n}` }] },
      { input: [{ id: `msg_${n}` }] },
      { input: [{ type: 'reasoning', id: `msg_${n}`, summary: [] }] },
      { prompt_cache_options: { comparison_response_id: `resp_${n}` } },
    ];
    for (const fields of references(0)) expect((await post(RESPONSES, fields)).status).toBe(200);
    for (const fields of [...references(99), { previous_response_id: ['resp_0'] }]) {
      for (const path of [RESPONSES, '/v1/responses/compact'])
        expect((await post(path, fields)).code).toBe('foreign_response_id');
    }
    await post(RESPONSES, { input: [{ type: 'reasoning', id: 'rs_99', encrypted_content: 'carried' }] });
    expect(provider.calls).toHaveLength(7);
  },
);
