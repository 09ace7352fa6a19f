import { once } from 'node:events';
import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { request, type RequestOptions } from 'node:https';
import type { Readable } from 'node:stream';
import {
  describeError,
  keyVerdictOf,
  whenProxyRefuses,
  type KeyVerdict,
  type MaskStream,
  type SecretMask,
} from '@llm-proxy/base';
import { Denial, denialBody } from '../wire/connect-head.ts';
import { checkedParts, checkedRange, decoderFor, secretFound } from './encoded-body.ts';
import { hasBody, responseHeaders } from './request-policy.ts';
import type { Route } from './route.ts';

const BATCH_BYTES = 256 * 1024;
const MAX_CAUSE_LENGTH = 256;

/** Asterisks are seen in text. In anything else they would be a silent change. */
const TEXT = /^$|^text\/|json|xml|yaml|javascript|x-www-form/i;

/** How an exchange went, filled in as it goes. */
export interface Traffic {
  status: number | null;
  bytesSent: number;
  bytes: number;
  /** Why it did not end as it should, as a code and in words. */
  error?: string;
  cause?: string;
  /** A credential in the body was replaced by asterisks. */
  masked?: true;
}

export interface Outgoing {
  route: Route;
  dialling: RequestOptions;
  headers: OutgoingHttpHeaders;
  /** Takes what a reply said of the credential, and gives the headers with a new one if there is any. */
  renew?: (verdict: KeyVerdict) => Promise<OutgoingHttpHeaders | undefined>;
}

export function sendDenial(res: ServerResponse, denial: Denial): void {
  res
    .writeHead(denial.status, { 'content-type': 'text/plain', 'x-llm-proxy-error': denial.code })
    .end(denialBody(denial));
}

export function upstreamFailure(error: unknown, mask: SecretMask): Denial {
  if (error instanceof Denial) return new Denial(error.status, error.code, mask.text(error.message));
  return new Denial(502, 'upstream_failed', `The host gave no usable reply (${mask.text(describeError(error))}).`);
}

export const failureOf = ({ code, message }: Denial): Pick<Traffic, 'error' | 'cause'> => ({
  error: code,
  cause: message.slice(0, MAX_CAUSE_LENGTH),
});

/** Streams one request out and its response back. Resolves when the response has ended, however. */
export function forwardRequest(req: IncomingMessage, res: ServerResponse, outgoing: Outgoing): Promise<Traffic> {
  const { route, dialling, renew } = outgoing;
  const traffic: Traffic = { status: null, bytesSent: 0, bytes: 0 };
  const sent: ClientRequest[] = [];
  const canRepeat = !hasBody(req);

  const fail = (error: unknown): void => {
    if (res.destroyed || res.writableEnded) return;
    const denial = upstreamFailure(error, route.mask);
    Object.assign(traffic, failureOf(denial));
    if (res.headersSent) return void res.destroy();
    traffic.status = denial.status;
    req.unpipe().resume();
    sendDenial(res, denial);
  };

  const ask = (headers: OutgoingHttpHeaders): Promise<IncomingMessage> =>
    new Promise((resolve, reject) => {
      const previous = sent.at(-1)?.destroy();
      if (res.destroyed) return reject(new Error('the client has left'));
      const next = request({ ...dialling, method: req.method, path: req.url, headers });
      sent.push(next);
      // After the head, a failed upload is no reason to drop the answer, which may say why.
      next.on('error', reject).on('close', () => reject(new Error('it closed the connection')));
      next.on('response', (response) => resolve(response.on('error', () => {})));
      whenProxyRefuses(next, reject);
      if (previous) next.end();
      else req.on('data', (chunk: Buffer) => (traffic.bytesSent += chunk.length)).pipe(next);
    });

  const exchange = async (): Promise<void> => {
    let { headers } = outgoing;
    let response = await ask(headers);
    const renewed = renew && (await renew(await keyVerdictOf(response)));
    // A body has been streamed away, so only the next request gains by the new credential.
    if (renewed && canRepeat) response = await ask((headers = renewed));
    const status = response.statusCode ?? 502;
    const begin = (): void => {
      if (!res.headersSent) res.writeHead((traffic.status = status), responseHeaders(response, route.mask));
    };
    const isChecked = route.secrets.length > 0 && req.method !== 'HEAD' && status !== 204 && status !== 304;
    const decoder = isChecked ? decoderFor(response) : undefined;
    if (!decoder) {
      begin();
      if (response.readableLength === 0) res.flushHeaders();
      const mayMask = TEXT.test(response.headers['content-type'] ?? '');
      return copyBody(response.on('error', fail), res, route.mask.stream(), traffic, mayMask ? undefined : fail);
    }
    const askWhole = (): Promise<IncomingMessage> =>
      ask(Object.fromEntries(Object.entries(headers).filter(([name]) => !/^(if-)?range$/.test(name))));
    const parts =
      status === 206 && canRepeat && req.method === 'GET'
        ? await checkedRange(response, askWhole, decoder, route.mask)
        : checkedParts(response, decoder, route.mask);
    for await (const part of parts) {
      begin();
      traffic.bytes += part.length;
      if (!res.write(part)) await drained(res);
    }
    res.end();
  };
  exchange().catch(fail);

  return new Promise((resolve) => {
    res.on('close', () => {
      if (!res.writableFinished) traffic.error ??= 'client_closed';
      for (const one of sent) if (traffic.error || !one.writableEnded) one.destroy();
      req.unpipe().resume();
      resolve(traffic);
    });
  });
}

async function drained(res: ServerResponse): Promise<void> {
  if (res.destroyed) throw new Error('the client has left');
  const waiting = new AbortController();
  await Promise.race(['drain', 'close'].map((event) => once(res, event, waiting)));
  waiting.abort();
}

/**
 * TLS hands over 16 KiB at a time. All that arrives in one turn of the event loop leaves in one write.
 * With `cut`, a secret ends the response, and is not masked.
 */
function copyBody(
  body: Readable,
  res: ServerResponse,
  mask: MaskStream,
  traffic: Traffic,
  cut: ((denial: Denial) => void) | undefined,
): void {
  let batch: Buffer[] = [];
  let size = 0;
  const flush = (): void => {
    if (batch.length === 0) return;
    const bytes = mask.push(Buffer.concat(batch, size));
    traffic.bytes += size;
    [batch, size] = [[], 0];
    if (mask.found() && cut) return cut(secretFound());
    if (mask.found()) traffic.masked = true;
    if (!res.write(bytes)) body.pause();
  };
  res.on('drain', () => body.resume());
  body.on('data', (chunk: Buffer) => {
    if (batch.push(chunk) === 1) setImmediate(flush);
    if ((size += chunk.length) >= BATCH_BYTES) flush();
  });
  body.on('end', () => {
    flush();
    if (!res.destroyed) res.end(mask.end());
  });
}
