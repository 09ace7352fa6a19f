import { createServer as createHttpServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { WebSocketServer } from 'ws';
import { chunkStream } from '../wire/chunk-stream.ts';
import { Denial, deny } from '../wire/connect-head.ts';
import { CA_PATH, HOSTS_PATH, MAX_TUNNELS, WEBSOCKET_OPTIONS, WEBSOCKET_PATH } from '../wire/protocol.ts';
import { sendDenial } from './forward-request.ts';
import type { Gateway } from './gateway.ts';
import { verifyToken, type Session } from './tokens.ts';

export interface DoorSettings {
  secret: string;
  certificatePem: string;
  keepaliveMs: number;
  tls?: { cert: string; key: string };
}

const notFound = (): Denial =>
  new Denial(404, 'not_found', `This gateway offers GET ${CA_PATH} and a WebSocket at ${WEBSOCKET_PATH}.`);

/** The door for a remote container, through load balancers that route only HTTP. */
export function createWebSocketDoor(
  gateway: Gateway,
  { secret, certificatePem, keepaliveMs, tls }: DoorSettings,
): Server {
  const bearerOf = ({ headers }: IncomingMessage): Session | undefined =>
    verifyToken(secret, /^Bearer (\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? '', Date.now());
  const serve: RequestListener = (req, res) => {
    if (req.method === 'GET' && req.url === HOSTS_PATH && bearerOf(req))
      return void res
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify(gateway.rules.map(({ host }) => host)));
    if (req.method !== 'GET' || req.url?.split('?')[0] !== CA_PATH) return sendDenial(res, notFound());
    res.writeHead(200, { 'content-type': 'application/x-pem-file' }).end(certificatePem);
  };
  const bounds = { headersTimeout: 10_000, requestTimeout: 10_000, connectionsCheckingInterval: 5000 };
  const server = tls ? createHttpsServer({ ...bounds, ...tls }, serve) : createHttpServer(bounds, serve);
  const websockets = new WebSocketServer({ ...WEBSOCKET_OPTIONS, noServer: true, clientTracking: false });
  server.maxConnections = MAX_TUNNELS;

  return server.on('upgrade', (req, socket, head) => {
    socket.on('error', () => {});
    if (req.url?.split('?')[0] !== WEBSOCKET_PATH) return deny(socket, notFound());
    const bearer = bearerOf(req);
    if (!bearer) {
      const denial = new Denial(
        401,
        'bad_token',
        'The token is missing, wrong or expired. Issue one with llm-proxy-tunnel token.',
      );
      gateway.recordRefusal(denial);
      return deny(socket, denial);
    }
    websockets.handleUpgrade(req, socket, head, (websocket) => {
      void gateway.accept(chunkStream(websocket, keepaliveMs), (connectHead) =>
        authenticate(connectHead, bearer, secret),
      );
    });
  });
}

function authenticate(head: string, bearer: Session, secret: string): Session {
  const credentials = Buffer.from(
    /^proxy-authorization:\s*Basic (\S+)\s*$/im.exec(head)?.[1] ?? '',
    'base64',
  ).toString();
  // An id may hold a colon, and a token never does.
  const [, id, token = ''] = /^(.*):([^:]*)$/.exec(credentials) ?? [];
  const session = verifyToken(secret, token, Date.now());
  if (session && session.id === id && id === bearer.id) return session;
  throw new Denial(
    407,
    'session_mismatch',
    'Proxy-Authorization must hold the session id and a token issued for it. Check CCR_SESSION_ID.',
  );
}
