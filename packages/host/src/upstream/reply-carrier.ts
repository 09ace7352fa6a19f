import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { Cause, Outcome } from '@llm-proxy/audit';
import { decodeResponse, describeError, type SecretMask } from '@llm-proxy/base';
import { sendError } from '../admit/error-reply.ts';
import { Refusal } from '../refusal.ts';
import { causeOf, isAboutKey, keyRefusal, mayConcernKey } from './failure-cause.ts';
import type { UpstreamCall } from './forwarder.ts';
import { readStart } from './read-start.ts';
import { responseHeaders } from './response-headers.ts';

/** Ends a reply that trickles on for ever. */
const LONGEST_CALL_MS = 2 * 3_600_000;
const MAX_DENIAL_BYTES = 64 * 1024;
const CUT_FLUSH_MS = 5000;

/** How long the upstream is still read after a client has left with the whole answer, for the usage that follows it. */
const LINGER_MS = 5000;

/** Sees a successful reply on its way, and gives the bytes to send on. */
export interface Tap {
  push: (chunk: Buffer) => Buffer;
  end: () => Buffer;
  changesLength?: boolean;
  awaitsUsage?: () => boolean;
  /** Whether a stream has yet to send its closing event. */
  isUnfinished?: () => boolean;
}

export type TapFactory = (headers: IncomingHttpHeaders) => Tap;

/** What looks at a reply on its way, and what becomes of it when its client leaves. */
export interface Carriage {
  makeTap?: TapFactory;
  recording?: CallRecording;
  /** Closing the call may not stop its bill, so it is read on. It is asked again once the reply has begun. */
  readsOn?: (hasBegun: boolean) => boolean;
}

/** Records one call for --transcript. It cannot change the call. */
export interface CallRecording {
  addReply: (bytes: Buffer) => void;
  /** Returns why the call was not stored whole, if so. */
  end: () => string | undefined;
}

export interface Ending {
  outcome: Outcome;
  /** The upstream's status, or ours where it gave none; null when nobody was answered. */
  status: number | null;
  firstByteMs: number | null;
  durationMs: number;
  /** False when the call never reached the upstream, or was turned down by it. */
  mayBeBilled: boolean;
  cause?: Cause;
}

/** Carries one reply from the upstream to the client, chunk by chunk, and ends both sides when either goes. */
export class ReplyCarrier {
  readonly ended: Promise<Ending>;
  private resolve: ((ending: Ending) => void) | undefined;
  private readonly began = performance.now();
  private readonly silence: NodeJS.Timeout;
  private lingering: NodeJS.Timeout | undefined;
  private hasClient = true;
  private tap: Tap | undefined;
  private body: Readable | undefined;
  private cause: Cause | undefined;
  private status: number | null = null;
  private firstByteMs: number | null = null;

  constructor(
    private readonly call: UpstreamCall,
    private readonly res: ServerResponse,
    private readonly mask: SecretMask,
    silenceMs: number,
    private readonly carriage: Carriage = {},
  ) {
    this.ended = new Promise((resolve) => (this.resolve = resolve));
    this.silence = setTimeout(() => {
      // With the upstream paused, it is the client that has been still.
      if (!this.hasClient || res.writableNeedDrain) return this.fail('client_closed');
      const message = `The upstream said nothing for ${silenceMs / 1000} s. To wait longer, raise --upstream-timeout.`;
      this.fail('upstream_timeout', new Refusal('upstream_timeout', message));
    }, silenceMs);
    res.on('close', () => this.clientLeft());
    call.response.then((response) => this.receive(response)).catch((error: unknown) => this.upstreamFailed(error));
  }

  stop(): void {
    this.fail('host_stopped', new Refusal('stopping', 'The run was stopped before the upstream answered.'));
  }

  private clientLeft(): void {
    if (!this.resolve) return;
    this.hasClient = false;
    if (!this.call.mayHaveLeft() || !this.carriage.readsOn?.(this.body !== undefined)) {
      if (!this.tap?.awaitsUsage?.()) return this.fail('client_closed');
      this.lingering = setTimeout(() => this.fail('client_closed'), LINGER_MS);
    }
    this.body?.resume();
  }

  private async receive(response: IncomingMessage): Promise<void> {
    const body = decodeResponse(response);
    const status = response.statusCode ?? 502;
    this.status = status;
    this.firstByteMs = this.elapsed();
    this.silence.refresh();
    const headers = responseHeaders(response, this.mask);
    if (status >= 400) this.cause = causeOf(status, '');
    if (mayConcernKey(status) && (await this.answerError(status, headers, body))) return;

    this.body = body;
    this.tap = status < 300 ? this.carriage.makeTap?.(response.headers) : undefined;
    const length = response.headers['content-length'];
    if (length !== undefined && body === response && !this.tap?.changesLength) headers['content-length'] = length;
    this.res.writeHead(status, headers);
    // The first token can be minutes away, and clients time out on missing headers.
    if (length === undefined && body.readableLength === 0) this.res.flushHeaders();
    // With neither a length nor chunks, a cut looks like an end, and only the content can tell.
    const framed = length !== undefined || response.headers['transfer-encoding'] !== undefined;
    this.pump(body, status < 300 ? 'completed' : 'upstream_error', framed);
    if (this.carriage.recording) body.on('data', this.carriage.recording.addReply);
    if (!this.hasClient) return this.clientLeft();
    body.resume();
  }

  private pump(body: Readable, outcome: Outcome, framed: boolean): void {
    const { res, tap } = this;
    const mask = this.mask.stream();
    body.on('error', (error) => this.upstreamFailed(error));
    body.on('data', (chunk: Buffer) => {
      if (!this.resolve) return;
      if (this.elapsed() > LONGEST_CALL_MS) return this.fail('upstream_timeout');
      this.silence.refresh();
      try {
        const bytes = mask.push(tap ? tap.push(chunk) : chunk);
        if (this.hasClient) return void (res.write(bytes) || body.pause());
        if (this.lingering && !tap?.awaitsUsage?.()) this.fail('client_closed');
      } catch (error) {
        this.upstreamFailed(error);
      }
    });
    res.on('drain', () => body.resume());
    body.on('end', () => {
      if (!this.resolve) return;
      try {
        const rest = tap?.end();
        if (rest?.length) res.write(mask.push(rest));
        if (!framed && tap?.isUnfinished?.()) return this.fail('upstream_cut');
        res.end(mask.end());
        this.finish(this.hasClient ? outcome : 'client_closed');
      } catch (error) {
        this.upstreamFailed(error);
      }
    });
  }

  /** A reply about our key can quote part of it, which no mask would catch. Other errors keep their wording. */
  private async answerError(status: number, headers: Record<string, string>, body: Readable): Promise<boolean> {
    const { bytes, isWhole } = await readStart(body, MAX_DENIAL_BYTES);
    if (!this.resolve) return true;
    const said = status === 403 && !isWhole ? 'key_rejected' : causeOf(status, bytes.toString());
    const cause = (this.cause = this.call.cause ?? said);
    if (isAboutKey(cause)) sendError(this.res, keyRefusal(cause, status, headers));
    else if (isWhole)
      this.res.writeHead(status, { ...headers, 'content-length': bytes.length }).end(this.mask.bytes(bytes));
    else return false;
    if (!isAboutKey(cause)) this.carriage.recording?.addReply(bytes);
    this.finish('upstream_error');
    if (!isWhole) this.call.cancel();
    return true;
  }

  private upstreamFailed(error: unknown): void {
    if (!this.hasClient) return this.fail('client_closed');
    if (error instanceof Refusal) {
      this.cause = 'key_command_failed';
      return this.fail('upstream_unreachable', error);
    }
    const cause = this.mask.text(describeError(error));
    if (this.call.mayHaveLeft()) {
      this.fail(
        'upstream_cut',
        new Refusal('upstream_cut', `The upstream gave no usable reply (${cause}). See its log.`),
      );
    } else {
      const message = `Cannot reach the upstream (${cause}). On the host, check that it runs and that --upstream or LITELLM_HOST names it.`;
      this.fail('upstream_unreachable', new Refusal('upstream_unreachable', message));
    }
  }

  private fail(outcome: Outcome, refusal?: Refusal): void {
    if (!this.resolve) return;
    const { res } = this;
    if (refusal && !res.headersSent) {
      sendError(res, refusal);
    } else if (outcome === 'client_closed') {
      res.destroy();
    } else {
      // What has arrived is delivered, and the connection closes without the end that would make it look whole.
      res.flushHeaders();
      res.socket?.setTimeout(CUT_FLUSH_MS).destroySoon();
    }
    this.finish(outcome, refusal?.status);
    this.call.cancel();
  }

  private finish(outcome: Outcome, ownStatus?: number): void {
    clearTimeout(this.silence);
    clearTimeout(this.lingering);
    this.resolve?.({
      outcome,
      status: this.status ?? ownStatus ?? null,
      firstByteMs: this.firstByteMs,
      durationMs: this.elapsed(),
      mayBeBilled: this.call.mayHaveLeft() && !turnedDown(this.status),
      cause: this.cause,
    });
    this.resolve = undefined;
  }

  private elapsed(): number {
    return Math.round(performance.now() - this.began);
  }
}

/** A timeout is reported by a gateway whose provider may have gone on working. */
function turnedDown(status: number | null): boolean {
  return status !== null && status >= 300 && status !== 408 && status !== 504;
}
