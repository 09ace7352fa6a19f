import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { RequestOptions } from 'node:https';
import type { Duplex } from 'node:stream';
import { authorityOf, keyVerdictOf, type SecretMask } from '@llm-proxy/base';
import { WebSocket, WebSocketServer, type ClientOptions } from 'ws';
import { Denial, deny } from '../wire/connect-head.ts';
import { failureOf, upstreamFailure, type OutgoingRequest, type Outcome } from './exchange.ts';

/** Messages are passed whole and uncompressed, since a secret could hide in a compressed or fragmented one. */
const MESSAGE_OPTIONS = { maxPayload: 16 * 1024 * 1024, perMessageDeflate: false };
const BUFFER_BYTES = 256 * 1024;
/** The `ws` client writes its own handshake, so these headers of the client's are dropped. */
const HANDSHAKE_HEADERS = /^(sec-websocket-|content-length$|transfer-encoding$)/;
const SWITCHING_PROTOCOLS = 101;
// These two close codes only describe how a WebSocket closed. They cannot be sent in a close frame.
const CLOSED_WITHOUT_CODE = 1005;
const CLOSED_ABNORMALLY = 1006;

/**
 * Opens the same WebSocket to the host, and passes messages both ways. Resolves when the client's socket has closed.
 */
export function forwardWebSocket(
  req: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  { activeRule, connectOptions, headers, renew }: OutgoingRequest,
): Promise<Outcome> {
  const outcome: Outcome = { status: null, bytesSent: 0, bytes: 0 };
  const refuse = (denial: Denial): void => {
    if (outcome.status !== null) return;
    Object.assign(outcome, { status: denial.status, ...failureOf(denial) });
    deny(socket, denial);
  };
  const upstream = connectToHost(req, connectOptions, headers);
  upstream.on('error', (error) => refuse(upstreamFailure(error, activeRule.mask)));
  upstream.on('unexpected-response', (_request, response) => {
    const { statusCode = 502 } = response;
    // The upgrade is not sent again. A new credential serves the client's next try.
    if (renew)
      keyVerdictOf(response)
        .then(renew)
        .catch(() => {});
    const status = statusCode >= 400 ? statusCode : 502;
    refuse(new Denial(status, 'upgrade_refused', `The host answered the upgrade with ${statusCode}.`));
    upstream.terminate();
  });
  upstream.on('open', () => {
    const server = new WebSocketServer({
      ...MESSAGE_OPTIONS,
      noServer: true,
      handleProtocols: () => upstream.protocol || false,
    });
    server.handleUpgrade(req, socket, head, (client) => {
      outcome.status = SWITCHING_PROTOCOLS;
      client.on('error', () => {});
      passMessages(client, upstream, undefined, (bytes) => (outcome.bytesSent += bytes));
      passMessages(upstream, client, activeRule.mask, (bytes) => (outcome.bytes += bytes));
    });
  });
  return new Promise((resolve) => {
    socket.on('close', () => {
      if (outcome.status !== SWITCHING_PROTOCOLS) upstream.terminate();
      resolve(outcome);
    });
  });
}

function connectToHost(req: IncomingMessage, connectOptions: RequestOptions, headers: OutgoingHttpHeaders): WebSocket {
  const protocols = req.headers['sec-websocket-protocol']?.split(',').map((name) => name.trim()) ?? [];
  const passed = Object.entries(headers).filter(([name]) => !HANDSHAKE_HEADERS.test(name));
  const authority = authorityOf({ host: connectOptions.host ?? '', port: Number(connectOptions.port) });
  const options = { ...connectOptions, ...MESSAGE_OPTIONS, headers: Object.fromEntries(passed) };
  return new WebSocket(`wss://${authority}${req.url}`, protocols, options as ClientOptions);
}

function passMessages(
  from: WebSocket,
  to: WebSocket,
  mask: SecretMask | undefined,
  count: (bytes: number) => void,
): void {
  from.on('message', (message: Buffer, binary) => {
    count(message.length);
    to.send(mask?.bytes(message) ?? message, { binary }, () => {
      if (to.bufferedAmount <= BUFFER_BYTES) from.resume();
    });
    if (to.bufferedAmount > BUFFER_BYTES) from.pause();
  });
  from.on('close', (code, reason) => {
    to.resume();
    if (code === CLOSED_ABNORMALLY) to.terminate();
    else if (code === CLOSED_WITHOUT_CODE) to.close();
    else to.close(code, mask?.bytes(reason) ?? reason);
  });
}
