import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { anthropicError, googleError, openaiError } from '../apis/error-shapes.ts';
import type { Refusal } from '../refusal.ts';
import { findRoute } from './routes.ts';

function render(refusal: Refusal, req: IncomingMessage | undefined): { headers: Record<string, string>; body: string } {
  const url = req?.url ?? '';
  const looksAnthropic = url.startsWith('/v1/messages') || req?.headers['anthropic-version'] !== undefined;
  const looksGoogle = url.startsWith('/v1beta/') || req?.headers['x-goog-api-key'] !== undefined;
  const guessed = looksAnthropic ? anthropicError : looksGoogle ? googleError : openaiError;
  const shape = findRoute(url)?.api?.errorBody ?? guessed;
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

/** The same, on a connection that the HTTP server has let go of. */
export function sendErrorAndClose(socket: Duplex, refusal: Refusal, req?: IncomingMessage): void {
  const { headers, body } = render(refusal, req);
  const lines = Object.entries({ ...headers, connection: 'close' }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.on('error', () => {});
  socket.end(`HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\n${lines.join('')}\r\n${body}`, () =>
    socket.destroy(),
  );
}
