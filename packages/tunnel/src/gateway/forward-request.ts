import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { request, type RequestOptions } from 'node:https';
import type { Readable } from 'node:stream';
import { decodeResponse, describeError, type MaskStream, type SecretMask } from '@llm-proxy/base';
import { Denial, denialBody } from '../wire/connect-head.ts';
import { responseHeaders } from './request-policy.ts';
import type { Route } from './route.ts';

const BATCH_BYTES = 256 * 1024;

/** How an exchange went, filled in as it goes. */
export interface Traffic {
  status: number | null;
  bytesSent: number;
  bytes: number;
  /** Why it did not end as it should. */
  error?: string;
}

export interface Outgoing {
  route: Route;
  dialling: RequestOptions;
  headers: OutgoingHttpHeaders;
}

export function sendDenial(res: ServerResponse, denial: Denial): void {
  res
    .writeHead(denial.status, { 'content-type': 'text/plain', 'x-llm-proxy-error': denial.code })
    .end(denialBody(denial));
}

export function upstreamFailure(error: unknown, mask: SecretMask): Denial {
  return new Denial(502, 'upstream_failed', `The host gave no usable reply (${mask.text(describeError(error))}).`);
}

/** Streams one request out and its response back. Resolves when the response has ended, however. */
export function forwardRequest(
  req: IncomingMessage,
  res: ServerResponse,
  { route, dialling, headers }: Outgoing,
): Promise<Traffic> {
  const traffic: Traffic = { status: null, bytesSent: 0, bytes: 0 };
  const fail = (error: unknown): void => {
    if (res.destroyed || res.writableEnded) return;
    traffic.error ??= 'upstream_failed';
    if (res.headersSent) return void res.destroy();
    traffic.status = 502;
    req.unpipe().resume();
    sendDenial(res, upstreamFailure(error, route.mask));
  };

  const outgoing = request({ ...dialling, method: req.method, path: req.url, headers });
  // After the head, a failed upload is no reason to drop the answer, which may say why.
  outgoing.on('error', (error) => res.headersSent || fail(error));
  outgoing.on('close', () => res.headersSent || fail(new Error('it closed the connection')));
  outgoing.on('response', (response) => {
    try {
      const status = response.statusCode ?? 502;
      const hasBody = req.method !== 'HEAD' && status !== 204 && status !== 304;
      const masked = hasBody && route.rule.secrets.length > 0;
      const body = masked ? decodeResponse(response) : response;
      res.writeHead(status, responseHeaders(response, route.mask, body !== response));
      traffic.status = status;
      if (body.readableLength === 0) res.flushHeaders();
      copyBody(body.on('error', fail), res, route.mask.stream(), (bytes) => (traffic.bytes += bytes));
    } catch (error) {
      fail(error);
      response.destroy();
    }
  });
  req.on('data', (chunk: Buffer) => (traffic.bytesSent += chunk.length)).pipe(outgoing);

  return new Promise((resolve) => {
    res.on('close', () => {
      if (!res.writableFinished) traffic.error ??= 'client_closed';
      if (!res.writableFinished || !outgoing.writableEnded) outgoing.destroy();
      req.unpipe().resume();
      resolve(traffic);
    });
  });
}

/** TLS hands over 16 KiB at a time. All that arrives in one turn of the event loop leaves in one write. */
function copyBody(body: Readable, res: ServerResponse, mask: MaskStream, count: (bytes: number) => void): void {
  let batch: Buffer[] = [];
  let size = 0;
  const flush = (): void => {
    if (batch.length === 0) return;
    const bytes = mask.push(Buffer.concat(batch, size));
    count(size);
    [batch, size] = [[], 0];
    if (!res.write(bytes)) body.pause();
  };
  res.on('drain', () => body.resume());
  body.on('data', (chunk: Buffer) => {
    if (batch.push(chunk) === 1) setImmediate(flush);
    if ((size += chunk.length) >= BATCH_BYTES) flush();
  });
  body.on('end', () => {
    flush();
    res.end(mask.end());
  });
}
