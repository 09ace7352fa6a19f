import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { authorityOf, keyVerdictOf, type SecretMask } from '@llm-proxy/base';
import { WebSocket, WebSocketServer, type ClientOptions } from 'ws';
import { Denial, deny } from '../wire/connect-head.ts';
import { failureOf, upstreamFailure, type Outgoing, type Traffic } from './forward-request.ts';

/** Messages are passed whole and uncompressed, since a secret could hide in a compressed or fragmented one. */
const MESSAGES = { maxPayload: 16 * 1024 * 1024, perMessageDeflate: false };
const BUFFER_BYTES = 256 * 1024;

/** Opens the same WebSocket to the host, and passes messages between the two. Resolves when the client's has closed. */
export function forwardWebSocket(
  req: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  { route, dialling, headers, renew }: Outgoing,
): Promise<Traffic> {
  const traffic: Traffic = { status: null, bytesSent: 0, bytes: 0 };
  const refuse = (denial: Denial): void => {
    if (traffic.status !== null) return;
    Object.assign(traffic, { status: denial.status, ...failureOf(denial) });
    deny(socket, denial);
  };
  const protocols = req.headers['sec-websocket-protocol']?.split(',').map((name) => name.trim()) ?? [];
  const passed = Object.entries(headers).filter(
    ([name]) => !/^(sec-websocket-|content-length$|transfer-encoding$)/.test(name),
  );
  const url = `wss://${authorityOf({ host: dialling.host ?? '', port: Number(dialling.port) })}${req.url}`;
  const upstream = new WebSocket(url, protocols, {
    ...dialling,
    ...MESSAGES,
    headers: Object.fromEntries(passed),
  } as ClientOptions);
  upstream.on('error', (error) => refuse(upstreamFailure(error, route.mask)));
  upstream.on('unexpected-response', (_request, response) => {
    const { statusCode = 502 } = response;
    // For the client's next try.
    if (renew)
      keyVerdictOf(response)
        .then(renew)
        .catch(() => {});
    refuse(
      new Denial(
        statusCode >= 400 ? statusCode : 502,
        'upgrade_refused',
        `The host answered the upgrade with ${statusCode}.`,
      ),
    );
    upstream.terminate();
  });
  upstream.on('open', () => {
    new WebSocketServer({
      ...MESSAGES,
      noServer: true,
      handleProtocols: () => upstream.protocol || false,
    }).handleUpgrade(req, socket, head, (client) => {
      traffic.status = 101;
      client.on('error', () => {});
      passMessages(client, upstream, undefined, (bytes) => (traffic.bytesSent += bytes));
      passMessages(upstream, client, route.mask, (bytes) => (traffic.bytes += bytes));
    });
  });
  return new Promise((resolve) => {
    socket.on('close', () => {
      if (traffic.status !== 101) upstream.terminate();
      resolve(traffic);
    });
  });
}

function passMessages(
  from: WebSocket,
  to: WebSocket,
  mask: SecretMask | undefined,
  count: (bytes: number) => void,
): void {
  from.on('message', (message: Buffer, binary) => {
    count(message.length);
    to.send(mask?.bytes(message) ?? message, { binary }, () => to.bufferedAmount <= BUFFER_BYTES && from.resume());
    if (to.bufferedAmount > BUFFER_BYTES) from.pause();
  });
  from.on('close', (code, reason) => {
    to.resume();
    // 1005 and 1006 describe a close, and cannot be sent in one.
    if (code === 1006) to.terminate();
    else if (code === 1005) to.close();
    else to.close(code, mask?.bytes(reason) ?? reason);
  });
}
