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

/** An HTTP server for an untrusted client. Sizes, times and connections are bounded, and only plain requests pass. */
export function createBoundedServer(handle: Handler, onRefusal: (refusal: Refusal) => void): Server {
  const answering = new WeakMap<Duplex, ServerResponse>();
  const queued = new WeakSet<Duplex>();

  // A connection has one call at a time, so that the bound on connections is a bound on calls. One pipelined request
  // may wait for its turn, which comes when Node gives its response the socket. A second one closes the connection.
  const handleInTurn: Handler = (req, res) => {
    if (res.socket) {
      answering.set(req.socket, res);
      handle(req, res);
    } else if (queued.has(req.socket)) {
      req.socket.destroy();
    } else {
      queued.add(req.socket);
      res.once('socket', () => {
        queued.delete(req.socket);
        process.nextTick(handleInTurn, req, res);
      });
    }
  };

  const refuse = (socket: Duplex, refusal: Refusal, req?: IncomingMessage): void => {
    const current = answering.get(socket);
    onRefusal(refusal);
    // The refusal must not be written into the middle of another reply.
    const isMidReply = current?.headersSent && !current.writableEnded;
    if (!socket.writable || isMidReply) socket.on('error', () => {}).destroy();
    else sendErrorAndClose(socket, refusal, req);
  };

  const server = createServer(BOUNDS, handleInTurn);
  server.maxConnections = MAX_CONNECTIONS;
  server.on('checkExpectation', handleInTurn);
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
    const canAnswer = (socket as Socket).bytesRead > 0 && socket.writable;
    const refusal = canAnswer ? refusalForClientError(errorCode(error) ?? '') : undefined;
    if (refusal) refuse(socket, refusal);
    else socket.destroy();
  });
  return server;
}

function refusalForClientError(code: string): Refusal | undefined {
  if (code === 'HPE_HEADER_OVERFLOW')
    return new Refusal('headers_too_large', 'The headers are over 16 KiB. Send fewer.');
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Refusal('request_timeout', 'Headers must arrive within 10 s, and the whole request within 60 s.');
  }
  // The HTTP parser's codes begin with HPE_. Any other error, or an early end, means that the client has gone.
  if (!code.startsWith('HPE_') || code === 'HPE_INVALID_EOF_STATE') return undefined;
  return new Refusal('malformed_request', `The request is not valid HTTP/1.1 (${code}).`);
}
