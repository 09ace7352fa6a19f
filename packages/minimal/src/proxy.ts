// A standalone proxy that adds a key to POST /v1/messages. It has no log, budget or streaming.
import { Agent as HttpAgent, createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { agentFor, betasFor, describeError } from '@llm-proxy/base';
import { Forwarder, KEEP_ALIVE, readBody } from '@llm-proxy/host/for-minimal';
import { replaceModel } from './replace-model.ts';
import type { Settings } from './settings.ts';

const MAX_BYTES = 32 * 1024 * 1024;
const MAX_CONNECTIONS = 256;

class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly type: string,
    message: string,
  ) {
    super(message);
  }
}

/** Connects through HTTPS_PROXY, unless the upstream is plain HTTP or on this machine. */
function agentTo(upstream: URL): HttpAgent {
  if (upstream.protocol === 'http:') return new HttpAgent(KEEP_ALIVE);
  const isLocal = /^(localhost|127\.[\d.]+|\[::1\])$/.test(upstream.hostname);
  return isLocal ? new HttpsAgent(KEEP_ALIVE) : agentFor(upstream, KEEP_ALIVE);
}

export function createProxy(settings: Settings, log: (line: string) => void): Server {
  const forwarder = new Forwarder(settings.upstream, agentTo(settings.upstream));

  const reportFailure = (res: ServerResponse, status: number, cause: string): void => {
    log(`Upstream request failed: ${cause}.`);
    sendError(res, new Refusal(status, 'proxy_error', 'Upstream request failed'));
  };

  const forward = async (req: IncomingMessage, res: ServerResponse, body: Buffer): Promise<void> => {
    const { 'anthropic-version': version = '2023-06-01', 'anthropic-beta': asked } = req.headers;
    const beta = betasFor(settings.key, asked?.toString());
    const headers = {
      ...settings.auth,
      'anthropic-version': String(version),
      ...(beta && { 'anthropic-beta': beta }),
    };
    const call = forwarder.send(req, res, { path: '/v1/messages', headers, body });
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      call.cancel();
    }, settings.timeoutMs);
    res.on('close', call.cancel);
    try {
      const response = await call.response;
      const status = response.statusCode ?? 0;
      if (status >= 300) {
        copyHeaders(response, res, ['retry-after']);
        return reportFailure(res, status < 400 ? 502 : status, `it answered ${status}`);
      }
      // Read whole, so that a cut reply can still become a 502.
      const reply = await readBody(response, (size) => {
        if (size > MAX_BYTES) throw new Error('its reply is over 32 MiB');
      });
      copyHeaders(response, res, ['content-type', 'content-encoding']);
      res.statusCode = status;
      res.end(reply);
    } catch (error) {
      if (!res.destroyed)
        reportFailure(res, 502, timedOut ? 'it took longer than PROXY_TIMEOUT' : describeError(error));
    } finally {
      clearTimeout(timer);
    }
  };

  const server = createServer((req, res) => {
    admit(req, res, settings.model)
      .then((body) => forward(req, res, body))
      .catch((error: unknown) => (error instanceof Refusal ? sendError(res, error) : res.destroy()));
  });
  server.maxConnections = MAX_CONNECTIONS;
  return server;
}

/** Returns the body to send, or throws a refusal. */
async function admit(req: IncomingMessage, res: ServerResponse, model: string | undefined): Promise<Buffer> {
  // A web page can post to loopback. Its request has an Origin, or, after DNS rebinding, the page's own name as Host.
  const namesLoopback = /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(req.headers.host ?? '');
  if (req.headers.origin !== undefined || !namesLoopback) {
    throw new Refusal(
      403,
      'permission_error',
      'Requests with an Origin, or a Host other than 127.0.0.1 or localhost, are refused.',
    );
  }
  if (req.url?.split('?')[0] !== '/v1/messages')
    throw new Refusal(404, 'not_found_error', 'This proxy offers POST /v1/messages only.');
  if (req.method !== 'POST') {
    res.setHeader('allow', 'POST');
    throw new Refusal(405, 'invalid_request_error', '/v1/messages takes POST only.');
  }
  const bytes = await readBody(req, (size) => {
    if (size > MAX_BYTES) throw new Refusal(413, 'request_too_large', 'The body is over 32 MiB. Send less.');
  });

  const text = checkBody(bytes);
  return Buffer.from(model === undefined ? text : replaceModel(text, model));
}

/** Returns the body as text, or throws a refusal. */
function checkBody(bytes: Buffer): string {
  let text: string;
  let body: { messages?: unknown; stream?: unknown } | null;
  try {
    text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    body = JSON.parse(text) as typeof body;
  } catch {
    throw new Refusal(400, 'invalid_request_error', 'The body is not valid JSON in UTF-8.');
  }
  if (!Array.isArray(body?.messages))
    throw new Refusal(400, 'invalid_request_error', 'The body needs a "messages" list.');
  // 404 is the one status on which Claude Code 2.1.352 repeats the call without streaming.
  if (body.stream === true) {
    const message = 'This proxy does not support streaming. Send the call with "stream": false.';
    throw new Refusal(404, 'not_found_error', message);
  }
  return text;
}

function copyHeaders(from: IncomingMessage, to: ServerResponse, names: string[]): void {
  for (const name of names) if (from.headers[name] !== undefined) to.setHeader(name, from.headers[name]);
}

function sendError(res: ServerResponse, { status, type, message }: Refusal): void {
  res
    .writeHead(status, { 'content-type': 'application/json' })
    .end(JSON.stringify({ type: 'error', error: { type, message } }));
}
