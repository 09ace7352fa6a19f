// The only fake in these tests: a model provider on loopback that speaks Anthropic's, OpenAI's and Google's APIs.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { replies } from './provider-replies.js';

export const USAGE = { input: 100, cacheRead: 40, cacheWrite: 10, output: 20 };

export function sse(event) {
  if (typeof event === 'string') return `data: ${event}\n\n`;
  return `${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`;
}

/**
 * `provider.script(call)` chooses what the model does: `{ text }`, `{ tool: { name, input } }`, `{ usage }`,
 * or on Messages several `{ tools }`.
 * `provider.handle(call, res)`, when set, answers by hand instead.
 */
export async function startProvider({ server = createServer(), port = 0 } = {}) {
  const provider = { calls: [], connections: 0, script: () => ({}), handle: undefined, models: [], server };
  provider.answer = async (call, res) => {
    const turn = { text: 'Hello from the fake provider.', usage: USAGE, ...(await provider.script(call)) };
    const [, model, verb] = /\/models\/(.+):(\w+)$/.exec(call.path) ?? [];
    const reply = replies[verb ?? call.path.replace(/^.*(?=\/v1\/)/, '')]?.(
      { model, ...call.body },
      turn,
      provider.calls.indexOf(call),
    );
    if (!reply)
      return res.writeHead(404, { 'content-type': 'application/json' }).end('{"error":{"message":"no such route"}}');
    if (!call.body?.stream && verb !== 'streamGenerateContent')
      return res.setHeader('content-type', 'application/json').end(JSON.stringify(reply.whole));
    res.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const event of reply.events) res.write(sse(event));
    res.end();
  };
  server.on('connection', () => provider.connections++);
  server.on('request', async (req, res) => {
    const raw = await req.toArray().then(Buffer.concat, () => undefined);
    if (!raw) return;
    const { method, url, headers, rawHeaders } = req;
    // Asked by the proxy for itself, when it takes this provider for LiteLLM.
    if (url.endsWith('/model/info')) return res.end(JSON.stringify({ data: provider.models }));
    const call = {
      method,
      url,
      path: url.split('?')[0],
      headers,
      rawHeaders,
      raw,
      body: raw.length ? JSON.parse(raw) : undefined,
    };
    call.closed = new Promise((resolve) => res.on('close', resolve));
    provider.calls.push(call);
    await (provider.handle ?? provider.answer)(call, res);
  });
  await once(server.listen({ port, host: '127.0.0.1', backlog: 1024 }), 'listening');
  provider.port = server.address().port;
  provider.url = `http://127.0.0.1:${provider.port}`;
  provider.close = () => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  };
  return provider;
}
