import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { rewriteBody } from '../src/admit/request-body.ts';
import { findRoute } from '../src/admit/routes.ts';
import { chat } from '../src/apis/chat.ts';
import { JsonError, parseJson } from '../src/json/parse-json.ts';

function valueOf(node) {
  if (node.members) return Object.fromEntries([...node.members].map(([name, member]) => [name, valueOf(member)]));
  return node.items?.map(valueOf) ?? node.text ?? node.number ?? (node.kind === 'null' ? null : node.isTrue);
}

const anyJson = fc.json({ stringUnit: 'binary' });

test('any JSON is read as JSON.parse reads it, however it is spaced', () => {
  const property = fc.property(anyJson, fc.constantFrom('', ' ', '\t', '\r\n'), (json, indent) => {
    const text = JSON.stringify(JSON.parse(json), null, indent);
    expect(JSON.stringify(valueOf(parseJson(Buffer.from(text))))).toBe(JSON.stringify(JSON.parse(text)));
  });
  fc.assert(property, FUZZ);
});

test('damaged JSON is refused exactly when JSON.parse refuses it, or for a repeated name', () => {
  const junk = fc.constantFrom(...'{}[]",:\\ -+.0e1tnu\n\x00\x1fé', '', '\\u', 'NaN', '/*');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), junk), { minLength: 1, maxLength: 3 });
  const property = fc.property(fc.json(), edits, (json, changes) => {
    const text = changes.reduce(
      (now, [at, cut, added]) => now.slice(0, at % (now.length + 1)) + added + now.slice((at % (now.length + 1)) + cut),
      json,
    );
    let [valid, error] = [true, undefined];
    try {
      JSON.parse(text);
    } catch {
      valid = false;
    }
    try {
      parseJson(Buffer.from(text));
    } catch (thrown) {
      error = thrown;
    }
    if (valid) expect(error?.message ?? 'twice').toContain('twice');
    else expect(error).toBeInstanceOf(JsonError);
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns * 10 });
});

test('bytes that are not UTF-8 are refused, and a string of millions of escapes is not', () => {
  expect(() => parseJson(Buffer.from([0x22, 0xc0, 0xa2, 0x22]))).toThrow('not UTF-8');
  expect(parseJson(Buffer.from(JSON.stringify('\n'.repeat(5_000_000)))).text).toHaveLength(5_000_000);
});

test('any body keeps the bytes of its allowed values, and loses the rest', () => {
  const settings = {
    runId: 'r',
    attempt: 0,
    upstream: { kind: 'litellm' },
    allow: { fields: [], hostedTools: [] },
    limits: {},
  };
  const literal = fc.oneof(anyJson, fc.bigInt().map(String), fc.constantFrom('1.10', '-0', '1e400', '"\\u00e9\\/"'));
  const name = fc.oneof(
    fc.constantFrom('messages', 'seed', 'stop', 'response_format', 'user', 'metadata'),
    fc.string(),
  );
  const fields = fc.uniqueArray(fc.tuple(name, literal), { selector: ([key]) => key });
  const member = ([key, value]) => `,${JSON.stringify(key)}:${value}`;
  const property = fc.property(fields, (sent) => {
    fc.pre(sent.every(([key]) => !['model', 'stream', 'tools', 'functions'].includes(key)));
    const { text } = rewriteBody(Buffer.from(`{"model":"m"${sent.map(member).join('')}}`), chat, settings);
    const kept = sent.filter(([key]) => chat.fields.has(key));
    expect(Buffer.from(text.pieces.join(''), 'latin1').toString()).toBe(
      `{"model":"m"${kept.map(member).join('')},"user":"r/0"}`,
    );
  });
  fc.assert(property, FUZZ);
});

test('a call is rewritten the same whatever calls came before it, on whatever route', () => {
  const settings = { upstream: { kind: 'litellm' }, allow: { fields: [], hostedTools: [] }, limits: {} };
  const own = { name: 'a', defer_loading: true };
  const tools = fc.constantFrom(
    [own],
    [own, { type: 'mcp' }],
    [{ type: 'tool_search' }, own],
    [{ function_declarations: [own] }],
    [{ type: 'custom', name: 'a' }],
    [],
    1,
    12,
  );
  const system = fc.constantFrom('a', 'ab', [{ type: 'image', source: { url: 'https://example.com' } }]);
  const path = fc.constantFrom('/v1/messages', '/v1/responses', '/v1/chat/completions', '/v1/models/m:generateContent');
  const calls = fc.array(fc.tuple(path, fc.record({ tools, system }, { requiredKeys: [] }), fc.nat(1)), {
    maxLength: 20,
  });
  const property = fc.property(calls, (sent) => {
    const recent = new Map();
    for (const [url, fields, indent] of sent) {
      const route = findRoute(url);
      const rewrite = (memory) => {
        try {
          const bytes = Buffer.from(JSON.stringify({ model: 'm', ...fields }, null, indent));
          const { text, dropped } = rewriteBody(bytes, route.api, settings, route, memory);
          return [text.pieces.join(''), dropped];
        } catch (refusal) {
          return refusal.code ?? refusal;
        }
      };
      expect(rewrite(recent)).toEqual(rewrite(undefined));
    }
  });
  fc.assert(property, FUZZ);
});

test('a body of very many values is not remembered, since one member would keep all of it', () => {
  const recent = new Map();
  const parse = (text) => parseJson(Buffer.from(text), recent);
  const many = Array(100_000).fill('{}').join();
  for (const text of [`{"system":"a","messages":[${many}]}`, `{"tools":[${many}]}`]) {
    parse('{"system":"a"}');
    expect(recent.size).toBe(1);
    parse(text);
    expect(recent.size).toBe(0);
  }
  expect(() => parse(`{"system":"b","messages":[${many}`)).toThrow();
  expect(recent.size).toBe(0);
});
