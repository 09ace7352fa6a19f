// Sends an admitted request to its host, and streams the response back without any injected credential in it.
import { once } from 'node:events';
import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { request } from 'node:https';
import type { Transform } from 'node:stream';
import { keyVerdictOf, whenProxyRefuses } from '@llm-proxy/base';
import { checkedParts, checkedRange, decoderFor, secretFound } from './encoded-body.ts';
import { failureOf, sendDenial, upstreamFailure, type OutgoingRequest, type Outcome } from './exchange.ts';
import { hasBody, responseHeaders } from './request-policy.ts';

const BATCH_BYTES = 256 * 1024;

/** In text, a reader sees the asterisks that replace a secret. In any other content they would be silent corruption. */
const TEXT_CONTENT_TYPE = /^$|^text\/|json|xml|yaml|javascript|x-www-form/i;

/** Resolves when the response to the client has closed, whether or not it was complete. */
export function forwardRequest(req: IncomingMessage, res: ServerResponse, outgoing: OutgoingRequest): Promise<Outcome> {
  return new HttpExchange(req, res, outgoing).run();
}

class HttpExchange {
  private readonly outcome: Outcome = { status: null, bytesSent: 0, bytes: 0 };
  /** The request is sent again after a renewal, and to fetch the whole of a compressed range. */
  private readonly attempts: ClientRequest[] = [];
  /** A body is streamed and not kept, so only a request without one can be sent again. */
  private readonly canRepeat: boolean;

  constructor(
    private readonly req: IncomingMessage,
    private readonly res: ServerResponse,
    private readonly outgoing: OutgoingRequest,
  ) {
    this.canRepeat = !hasBody(req);
  }

  run(): Promise<Outcome> {
    this.forward().catch((error: unknown) => this.fail(error));
    return new Promise((resolve) => {
      this.res.on('close', () => {
        this.cleanUp();
        resolve(this.outcome);
      });
    });
  }

  private async forward(): Promise<void> {
    const { activeRule, renew } = this.outgoing;
    let { headers } = this.outgoing;
    let response = await this.send(headers);
    if (renew) {
      const renewedHeaders = await renew(await keyVerdictOf(response));
      if (renewedHeaders && this.canRepeat) {
        headers = renewedHeaders;
        response = await this.send(headers);
      }
    }
    const hasResponseBody = this.req.method !== 'HEAD' && response.statusCode !== 204 && response.statusCode !== 304;
    const decoder = activeRule.hasSecrets && hasResponseBody ? decoderFor(response) : undefined;
    if (decoder) await this.passEncodedBody(response, decoder, headers);
    else this.passPlainBody(response);
  }

  /** Sends the request, in place of any earlier attempt. Resolves when the response's head has come. */
  private send(headers: OutgoingHttpHeaders): Promise<IncomingMessage> {
    const { req, res, outcome } = this;
    return new Promise((resolve, reject) => {
      const previous = this.attempts.at(-1);
      previous?.destroy();
      if (res.destroyed) return reject(new Error('the client has left'));
      const attempt = request({ ...this.outgoing.connectOptions, method: req.method, path: req.url, headers });
      this.attempts.push(attempt);
      // Once the head has come, rejecting does nothing. So a failed upload keeps its response, which may say why.
      attempt.on('error', reject);
      attempt.on('close', () => reject(new Error('it closed the connection')));
      attempt.on('response', (response) => {
        response.on('error', () => {});
        resolve(response);
      });
      whenProxyRefuses(attempt, reject);
      if (previous) {
        attempt.end();
      } else {
        req.on('data', (chunk: Buffer) => (outcome.bytesSent += chunk.length));
        req.pipe(attempt);
      }
    });
  }

  private passHead(response: IncomingMessage): void {
    if (this.res.headersSent) return;
    this.outcome.status = response.statusCode ?? 502;
    this.res.writeHead(this.outcome.status, responseHeaders(response, this.outgoing.activeRule.mask));
  }

  /** A secret in text is masked. A secret in any other content fails the response. */
  private passPlainBody(response: IncomingMessage): void {
    const { res, outcome } = this;
    this.passHead(response);
    if (response.readableLength === 0) res.flushHeaders();
    const isText = TEXT_CONTENT_TYPE.test(response.headers['content-type'] ?? '');
    const mask = this.outgoing.activeRule.mask.stream();

    // TLS hands over 16 KiB at a time. For speed, all that arrives in one turn of the event loop leaves in one write.
    let batch: Buffer[] = [];
    let batchBytes = 0;
    const flush = (): void => {
      if (batch.length === 0) return;
      const masked = mask.push(Buffer.concat(batch, batchBytes));
      outcome.bytes += batchBytes;
      batch = [];
      batchBytes = 0;
      if (mask.foundSecret()) {
        if (!isText) return this.fail(secretFound());
        outcome.masked = true;
      }
      if (!res.write(masked)) response.pause();
    };

    response.on('error', (error) => this.fail(error));
    res.on('drain', () => response.resume());
    response.on('data', (chunk: Buffer) => {
      batch.push(chunk);
      batchBytes += chunk.length;
      if (batch.length === 1) setImmediate(flush);
      if (batchBytes >= BATCH_BYTES) flush();
    });
    response.on('end', () => {
      flush();
      if (!res.destroyed) res.end(mask.end());
    });
  }

  /** Compressed bytes cannot be masked, so a secret in them fails the response. */
  private async passEncodedBody(
    response: IncomingMessage,
    decoder: Transform,
    sentHeaders: OutgoingHttpHeaders,
  ): Promise<void> {
    const { mask } = this.outgoing.activeRule;
    const fetchWhole = (): Promise<IncomingMessage> => this.send(withoutRange(sentHeaders));
    const isRepeatableRange = response.statusCode === 206 && this.canRepeat && this.req.method === 'GET';
    const parts = isRepeatableRange
      ? await checkedRange(response, fetchWhole, decoder, mask)
      : checkedParts(response, decoder, mask);
    for await (const part of parts) {
      // The head waits for the first checked part, so that an early failure can still be answered with its reason.
      this.passHead(response);
      this.outcome.bytes += part.length;
      if (!this.res.write(part)) await waitForDrain(this.res);
    }
    this.res.end();
  }

  /** Answers with the failure. If the response has begun, cuts it, so that the client cannot take it for complete. */
  private fail(error: unknown): void {
    const { res } = this;
    if (res.destroyed || res.writableEnded) return;
    const denial = upstreamFailure(error, this.outgoing.activeRule.mask);
    Object.assign(this.outcome, failureOf(denial));
    if (res.headersSent) {
      res.destroy();
      return;
    }
    this.outcome.status = denial.status;
    this.discardUpload();
    sendDenial(res, denial);
  }

  private cleanUp(): void {
    if (!this.res.writableFinished) this.outcome.error ??= 'client_closed';
    for (const attempt of this.attempts) {
      if (this.outcome.error || !attempt.writableEnded) attempt.destroy();
    }
    this.discardUpload();
  }

  private discardUpload(): void {
    this.req.unpipe();
    this.req.resume();
  }
}

function withoutRange(headers: OutgoingHttpHeaders): OutgoingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name !== 'range' && name !== 'if-range'));
}

async function waitForDrain(res: ServerResponse): Promise<void> {
  if (res.destroyed) throw new Error('the client has left');
  const waiting = new AbortController();
  const { signal } = waiting;
  await Promise.race([once(res, 'drain', { signal }), once(res, 'close', { signal })]);
  // Removes the handler of the event that did not come.
  waiting.abort();
}
