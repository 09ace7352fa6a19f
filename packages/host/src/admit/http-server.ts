import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { errorCode } from '@llm-proxy/base';
import { Refusal } from '../refusal.ts';
import { sendErrorAndClose } from './error-reply.ts';

export const MAX_CONNECTIONS = 1024;

const BOUNDS = {
  maxHeaderSize: 16 * 1024,
  headersTimeout: 10_000,
  requestTimeout: 60_000,
  connectionsCheckingInterval: 1000,
  // Closing an idle connection would race the client's next call. Their number is bounded instead.
  keepAliveTimeout: 0,
  requireHostHeader: false,
};

type Handler = (req: IncomingMessage, res: ServerResponse) => void;

/** An HTTP server for an untrusted peer: all is bounded, and whatever is not a plain request is refused in words. */
export function createBoundedServer(handle: Handler, onRefusal: (refusal: Refusal) => void): Server {
  const answering = new WeakMap<Duplex, ServerResponse>();
  const queued = new WeakSet<Duplex>();

  // One call at a time on a connection, so that the bound on connections is a bound on calls.
  const inTurn: Handler = (req, res) => {
    if (res.socket) {
      answering.set(req.socket, res);
      handle(req, res);
    } else if (queued.has(req.socket)) {
      req.socket.destroy();
    } else {
      queued.add(req.socket);
      res.once('socket', () => {
        queued.delete(req.socket);
        process.nextTick(inTurn, req, res);
      });
    }
  };

  const refuse = (socket: Duplex, refusal: Refusal, req?: IncomingMessage): void => {
    const current = answering.get(socket);
    onRefusal(refusal);
    // Our words must not land in the middle of another reply.
    if (!socket.writable || (current?.headersSent && !current.writableEnded)) socket.on('error', () => {}).destroy();
    else sendErrorAndClose(socket, refusal, req);
  };

  const server = createServer(BOUNDS, inTurn);
  server.maxConnections = MAX_CONNECTIONS;
  server.on('checkExpectation', inTurn);
  server.on('drop', () => onRefusal(new Refusal('too_busy', 'Too many connections.')));
  server.on('upgrade', (req, socket) => {
    refuse(socket, new Refusal('upgrade_not_supported', 'This socket takes no upgrade. Use plain HTTP/1.1.'), req);
  });
  server.on('connect', (req, socket) => {
    refuse(
      socket,
      new Refusal('method_not_allowed', 'This socket offers inference only. For HTTPS, see --egress.'),
      req,
    );
  });
  server.on('clientError', (error, socket) => {
    const refusal = (socket as Socket).bytesRead > 0 && socket.writable ? explain(errorCode(error) ?? '') : undefined;
    if (refusal) refuse(socket, refusal);
    else socket.destroy();
  });
  return server;
}

function explain(code: string): Refusal | undefined {
  if (code === 'HPE_HEADER_OVERFLOW')
    return new Refusal('headers_too_large', 'The headers are over 16 KiB. Send fewer.');
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Refusal('request_timeout', 'Headers must arrive within 10 s, and the whole request within 60 s.');
  }
  if (!code.startsWith('HPE_') || code === 'HPE_INVALID_EOF_STATE') return undefined;
  return new Refusal('malformed_request', `The request is not valid HTTP/1.1 (${code}).`);
}
