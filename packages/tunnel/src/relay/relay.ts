import { once } from 'node:events';
import { request as httpRequest, type Agent, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { authorityOf, describeError, listen } from '@llm-proxy/base';
import { WebSocket } from 'ws';
import { chunkStream } from '../wire/chunk-stream.ts';
import { Denial, deny, parseConnect, readHead, type Target } from '../wire/connect-head.ts';
import { ESTABLISHED, MAX_TUNNELS, WEBSOCKET_OPTIONS } from '../wire/protocol.ts';
import type { TokenFile } from './token-file.ts';

const OPEN_TIMEOUT_MS = 30_000;
const TOKEN_REFUSED = 'the gateway refused the token, which is wrong or expired';

export interface RelaySettings {
  url: URL;
  agent: Agent;
  sessionId: string;
  tokenFile: TokenFile;
  /** The container's own proxy, for a target that goes around the gateway. */
  outerProxyFor: (target: Target) => URL | undefined;
  keepaliveMs: number;
  port: number;
  warn: (message: string) => void;
}

export interface Relay {
  port: number;
  stop: () => void;
}

/** Takes CONNECTs on loopback, and carries each over a WebSocket of its own. It does not keep the process alive. */
export async function startRelay(settings: RelaySettings): Promise<Relay> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    client.on('error', () => {});
    client.on('close', () => clients.delete(client));
    clients.add(client);
    serveClient(client, settings).catch((error: unknown) =>
      error instanceof Denial ? deny(client, error) : client.destroy(),
    );
  });
  server.maxConnections = MAX_TUNNELS;
  const port = await listen(server.unref(), { host: '127.0.0.1', port: settings.port });
  const stop = (): void => {
    server.close();
    for (const client of clients) client.destroy();
  };
  return { port, stop };
}

async function serveClient(client: Socket, settings: RelaySettings): Promise<void> {
  // From here until the pipe below nothing reads the client, so its early bytes wait in order.
  const target = parseConnect(await readHead(client));
  const outerProxy = settings.outerProxyFor(target);
  const opening = outerProxy
    ? connectThrough(outerProxy, client, target)
    : openWithFreshToken(client, target, settings);
  const tunnel = await opening.catch((error: unknown) => {
    const message = `No tunnel to ${authorityOf(target)}: ${describeError(error)}.`;
    if (!client.destroyed) settings.warn(message);
    throw new Denial(502, 'tunnel_failed', message);
  });
  // After this reply the bytes are TLS, which an error message would corrupt.
  // So a later failure only closes the socket.
  client.write(ESTABLISHED);
  tunnel.on('close', () => {
    if (!tunnel.readableEnded) client.destroy();
  });
  client.pipe(tunnel).pipe(client);
}

async function connectThrough(proxy: URL, client: Socket, target: Target): Promise<Duplex> {
  const path = authorityOf(target);
  const login = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`)).toString('base64');
  const headers = { host: path, ...(proxy.username && { 'proxy-authorization': `Basic ${login}` }) };
  const sendRequest = proxy.protocol === 'https:' ? httpsRequest : httpRequest;
  const request = sendRequest(proxy.origin, { method: 'CONNECT', path, headers, agent: false });
  request.on('error', () => {});
  client.on('close', () => request.socket?.end());
  request.end();
  const connected = once(request, 'connect', { signal: AbortSignal.timeout(OPEN_TIMEOUT_MS) });
  const [{ statusCode }, socket, head] = (await connected) as [IncomingMessage, Socket, Buffer];
  socket.on('error', () => {}).unshift(head);
  if (statusCode === 200) return socket;
  socket.destroy();
  throw new Error(`HTTPS_PROXY answered ${statusCode}`);
}

/** Opens a tunnel. If that fails and there is a newer token by then, tries once more. */
async function openWithFreshToken(client: Socket, target: Target, settings: RelaySettings): Promise<Duplex> {
  const { tokenFile } = settings;
  const triedToken = tokenFile.current;
  return openTunnel(client, target, settings).catch((error: unknown) => {
    if (describeError(error) === TOKEN_REFUSED) tokenFile.refresh();
    if (tokenFile.current === triedToken || client.destroyed) throw error;
    return openTunnel(client, target, settings);
  });
}

async function openTunnel(
  client: Socket,
  target: Target,
  { url, agent, sessionId, tokenFile: { current: token }, keepaliveMs }: RelaySettings,
): Promise<Duplex> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/proto' };
  const socket = new WebSocket(url, { ...WEBSOCKET_OPTIONS, agent, headers, handshakeTimeout: OPEN_TIMEOUT_MS });
  let tunnel: Duplex | undefined;
  client.on('close', () => {
    // After a clean end, the tunnel still has the client's last bytes to deliver.
    if (tunnel?.writableEnded) tunnel.resume();
    else socket.terminate();
  });
  const opened = await new Promise<Duplex>((resolve, reject) => {
    socket.on('open', () => {
      tunnel = chunkStream(socket, keepaliveMs);
      resolve(tunnel);
    });
    socket.on('error', reject);
    socket.on('unexpected-response', (_request, { statusCode }) => {
      reject(new Error(statusCode === 401 ? TOKEN_REFUSED : `the upgrade was answered with ${statusCode}`));
      socket.terminate();
    });
  });
  const credentials = Buffer.from(`${sessionId}:${token}`).toString('base64');
  opened.write(`CONNECT ${authorityOf(target)} HTTP/1.1\r\nProxy-Authorization: Basic ${credentials}\r\n\r\n`);
  const head = await readHead(opened);
  const status = /^HTTP\/1\.[01] (\d{3})/.exec(head)?.[1];
  if (status === '200') return opened;
  const code = /^x-llm-proxy-error: (\w+)/im.exec(head)?.[1];
  throw new Error(`the gateway answered ${status ?? 'without a status'}${code ? ` (${code})` : ''}`);
}
