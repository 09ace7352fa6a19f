import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Api } from '../apis/api.ts';
import { anthropicError, googleError, openaiError } from '../apis/error-shapes.ts';
import type { Refusal } from '../refusal.ts';
import { findRoute } from './routes.ts';

/** For a request that matches no route of an API. */
function guessErrorShape(url: string, headers: IncomingMessage['headers'] = {}): Api['errorBody'] {
  if (url.startsWith('/v1/messages') || headers['anthropic-version'] !== undefined) return anthropicError;
  if (url.startsWith('/v1beta/') || headers['x-goog-api-key'] !== undefined) return googleError;
  return openaiError;
}

function render(refusal: Refusal, req: IncomingMessage | undefined): { headers: Record<string, string>; body: string } {
  const url = req?.url ?? '';
  const shape = findRoute(url)?.api?.errorBody ?? guessErrorShape(url, req?.headers);
  const body = JSON.stringify(shape(refusal.status, refusal.code, `llm-proxy-manager: ${refusal.message}`));
  const headers = {
    ...refusal.headers,
    'content-type': 'application/json',
    'content-length': String(Buffer.byteLength(body)),
    'x-llm-proxy-error': refusal.code,
  };
  return { headers, body };
}

/** Answers in the JSON shape of the API that was called, so that its clients show the message. */
export function sendError(res: ServerResponse, refusal: Refusal): void {
  const { headers, body } = render(refusal, res.req);
  res.writeHead(refusal.status, headers).end(body);
}

/** Writes the error straight to a connection that the HTTP server no longer handles, as after an upgrade request. */
export function sendErrorAndClose(socket: Duplex, refusal: Refusal, req?: IncomingMessage): void {
  const { headers, body } = render(refusal, req);
  const lines = Object.entries({ ...headers, connection: 'close' }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.on('error', () => {});
  const statusLine = `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\n`;
  socket.end(`${statusLine}${lines.join('')}\r\n${body}`, () => socket.destroy());
}
