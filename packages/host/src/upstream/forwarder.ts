import { Agent, type ClientRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Cause } from '@llm-proxy/audit';
import { whenProxyRefuses } from '@llm-proxy/base';
import httpProxy from 'http-proxy';
import { OutgoingBody } from './outgoing-body.ts';

/** Uvicorn, which serves LiteLLM 1.108.22, closes a connection after five idle seconds. Closing first avoids a race. */
export const KEEP_ALIVE = { keepAlive: true, timeout: 4000, maxFreeSockets: 256 };

export interface OutgoingCall {
  /** Appended to the base URL's path. */
  path: string;
  /** The only headers that leave, besides Host and the content headers. */
  headers: Record<string, string>;
  /** Strings hold one byte in each character. */
  body: Buffer | string[] | undefined;
}

export interface UpstreamCall {
  response: Promise<IncomingMessage>;
  /** False while the call cannot have reached the upstream. */
  mayHaveLeft: () => boolean;
  cancel: () => void;
  /** Why the call was turned down, where more is known than its reply says. */
  cause?: Cause;
}

/**
 * Sends calls to one upstream through http-proxy. It never retries, since a call may have been billed,
 * and it follows no redirect. The caller reads the response and cancels when its client leaves:
 * http-proxy would pipe a cut response as if more were coming, and misses a client that leaves after its request.
 */
export class Forwarder {
  private readonly proxy: httpProxy;
  private readonly host: string;
  private readonly basePath: string;

  constructor(
    base: URL,
    private readonly agent: Agent = new Agent(KEEP_ALIVE),
    socketPath?: string,
  ) {
    this.host = base.host;
    this.basePath = base.pathname.replace(/\/+$/, '');
    const target = {
      protocol: base.protocol,
      host: base.hostname.replace(/^\[|\]$/g, ''),
      port: Number(base.port),
      socketPath,
    };
    this.proxy = httpProxy.createProxyServer({ target, agent, toProxy: true, selfHandleResponse: true });
  }

  send(req: IncomingMessage, res: ServerResponse, { path, headers, body }: OutgoingCall): UpstreamCall {
    const buffer = new OutgoingBody(body);
    headers.host = this.host;
    if (body) {
      headers['content-type'] = 'application/json';
      headers['content-length'] = String(buffer.length);
    }
    // http-proxy sends a request's own headers and path, and its options can only add to them.
    req.headers = headers;
    req.url = this.basePath + path;

    let outgoing: ClientRequest | undefined;
    let connected = false;
    const response = new Promise<IncomingMessage>((resolve, reject) => {
      buffer.onRequest = (request) => {
        outgoing = request;
        request.on('response', resolve).on('error', reject);
        whenProxyRefuses(request, (error) => {
          outgoing = undefined;
          reject(error);
        });
        request.on('upgrade', (_reply, socket) => {
          socket.destroy();
          reject(new Error('it switched protocols unasked'));
        });
        request.on('socket', (socket) => {
          const connectEvent = request.protocol === 'https:' ? 'secureConnect' : 'connect';
          if (request.reusedSocket) connected = true;
          else socket.once(connectEvent, () => (connected = true));
        });
      };
      this.proxy.web(req, res, { buffer }, reject);
    });
    return {
      response,
      mayHaveLeft: () => connected || outgoing?.writableFinished === true,
      cancel: () => outgoing?.destroy(),
    };
  }

  close(): void {
    this.agent.destroy();
  }
}
