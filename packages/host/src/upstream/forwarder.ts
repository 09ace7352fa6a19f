import { Agent, type ClientRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Stream } from 'node:stream';
import type { Cause } from '@llm-proxy/audit';
import { whenProxyRefuses } from '@llm-proxy/base';
import httpProxy from 'http-proxy';

/** Uvicorn, which serves LiteLLM, closes a connection after five idle seconds. Closing first avoids racing it. */
export const KEEP_ALIVE = { keepAlive: true, timeout: 4000, maxFreeSockets: 256 };

const SLICE_BYTES = 256 * 1024;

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
  /** Why it was turned down, where more is known than its reply says. */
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
    headers.host = this.host;
    const length = Array.isArray(body) ? body.reduce((total, piece) => total + piece.length, 0) : (body?.length ?? 0);
    if (body) {
      headers['content-type'] = 'application/json';
      headers['content-length'] = String(length);
    }
    // http-proxy copies these two. Its proxyReq hook is no place to change them: it is skipped when a client sends Expect.
    req.headers = headers;
    req.url = this.basePath + path;

    let outgoing: ClientRequest | undefined;
    let connected = false;
    const response = new Promise<IncomingMessage>((resolve, reject) => {
      const pipe = (request: ClientRequest): void => {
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
          if (request.reusedSocket) connected = true;
          else socket.once(request.protocol === 'https:' ? 'secureConnect' : 'connect', () => (connected = true));
        });
        if (!Array.isArray(body)) request.end(body);
        // A string leaves in one write with the headers.
        else if (length <= SLICE_BYTES)
          request.end(
            body.reduce((whole, piece) => whole + piece),
            'latin1',
          );
        else writeInSlices(request, slicesOf(body));
      };
      this.proxy.web(req, res, { buffer: { pipe } as unknown as Stream }, reject);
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

function* slicesOf(pieces: string[]): Generator<string> {
  for (const piece of pieces)
    for (let at = 0; at < piece.length; at += SLICE_BYTES) yield piece.slice(at, at + SLICE_BYTES);
}

/** Node copies what it is given to write, so a large body is given as the socket takes it. */
function writeInSlices(request: ClientRequest, slices: Generator<string>): void {
  const { done, value } = slices.next();
  if (done) request.end();
  else request.write(value, 'latin1', (error) => error || writeInSlices(request, slices));
}
