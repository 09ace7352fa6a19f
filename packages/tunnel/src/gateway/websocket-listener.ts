import { createServer as createHttpServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { WebSocketServer } from 'ws';
import { chunkStream } from '../wire/chunk-stream.ts';
import { Denial, deny } from '../wire/connect-head.ts';
import { CA_PATH, HOSTS_PATH, MAX_TUNNELS, WEBSOCKET_OPTIONS, WEBSOCKET_PATH } from '../wire/protocol.ts';
import { sendDenial } from './exchange.ts';
import type { Gateway } from './gateway.ts';
import { verifyToken, type Session } from './tokens.ts';

const HTTP_TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 10_000, connectionsCheckingInterval: 5000 };

export interface WebSocketListenerSettings {
  /** The secret with which tokens are signed. */
  secret: string;
  certificatePem: string;
  keepaliveMs: number;
  tls?: { cert: string; key: string };
}

const notFound = (): Denial =>
  new Denial(404, 'not_found', `This gateway offers GET ${CA_PATH} and a WebSocket at ${WEBSOCKET_PATH}.`);

const badToken = (): Denial =>
  new Denial(401, 'bad_token', 'The token is missing, wrong or expired. Issue one with llm-proxy-tunnel token.');

const pathOf = ({ url }: IncomingMessage): string | undefined => url?.split('?')[0];

/** The listener for a remote container's relay. A WebSocket passes load balancers that route only HTTP. */
export function createWebSocketListener(
  gateway: Gateway,
  { secret, certificatePem, keepaliveMs, tls }: WebSocketListenerSettings,
): Server {
  const serve: RequestListener = (req, res) => {
    if (req.method === 'GET' && req.url === HOSTS_PATH && bearerSession(req, secret)) {
      const hosts = gateway.rules.map(({ host }) => host);
      res.setHeader('content-type', 'application/json').end(JSON.stringify(hosts));
    } else if (req.method === 'GET' && pathOf(req) === CA_PATH) {
      res.writeHead(200, { 'content-type': 'application/x-pem-file' }).end(certificatePem);
    } else {
      sendDenial(res, notFound());
    }
  };
  const server = tls ? createHttpsServer({ ...HTTP_TIMEOUTS, ...tls }, serve) : createHttpServer(HTTP_TIMEOUTS, serve);
  const websockets = new WebSocketServer({ ...WEBSOCKET_OPTIONS, noServer: true, clientTracking: false });
  server.maxConnections = MAX_TUNNELS;

  server.on('upgrade', (req, socket, head) => {
    socket.on('error', () => {});
    if (pathOf(req) !== WEBSOCKET_PATH) return deny(socket, notFound());
    const bearer = bearerSession(req, secret);
    if (!bearer) {
      const denial = badToken();
      gateway.recordRefusal(denial);
      return deny(socket, denial);
    }
    websockets.handleUpgrade(req, socket, head, (websocket) => {
      const stream = chunkStream(websocket, keepaliveMs);
      void gateway.accept(stream, (connectHead) => authenticateConnect(connectHead, bearer, secret));
    });
  });
  return server;
}

function bearerSession({ headers }: IncomingMessage, secret: string): Session | undefined {
  const token = /^Bearer (\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  return verifyToken(secret, token, Date.now());
}

/** The CONNECT inside the WebSocket carries `id:token`. Both must be of the session that opened the WebSocket. */
function authenticateConnect(head: string, bearer: Session, secret: string): Session {
  const encoded = /^proxy-authorization:\s*Basic (\S+)\s*$/im.exec(head)?.[1] ?? '';
  const credentials = Buffer.from(encoded, 'base64').toString();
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
