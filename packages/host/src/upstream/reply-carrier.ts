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
const MAX_ERROR_BYTES = 64 * 1024;
/** How long a client has to take what had arrived of a reply that was cut. */
const CUT_FLUSH_MS = 5000;

/** How long the upstream is still read after a client has left with the whole answer, for the usage that follows it. */
const LINGER_MS = 5000;

/** Sees each chunk of a successful reply, and returns the bytes to send to the client. */
export interface Tap {
  push: (chunk: Buffer) => Buffer;
  end: () => Buffer;
  changesLength?: boolean;
  /** Whether the answer is complete, and its usage is still to come. */
  awaitsUsage?: () => boolean;
  /** Whether a stream has yet to send its closing event. */
  isUnfinished?: () => boolean;
}

export type TapFactory = (headers: IncomingHttpHeaders) => Tap;

export interface ReplyHooks {
  makeTap?: TapFactory;
  recording?: CallRecording;
  /**
   * Whether to read the reply to its end after the client has left, to learn a cost that closing would not stop.
   * It is asked when the client leaves, and again when the reply begins, if that is later.
   */
  keepsReading?: (replyHasBegun: boolean) => boolean;
}

/** Records one call for --transcript. It cannot change the call. */
export interface CallRecording {
  addReply: (bytes: Buffer) => void;
  /** Returns why the call was not stored whole, if so. */
  end: () => string | undefined;
}

/** How a call ended. */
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
  /** Resolves `ended`. It is undefined once the call has ended. */
  private resolve: ((ending: Ending) => void) | undefined;
  private readonly startedAt = performance.now();
  private readonly silenceTimer: NodeJS.Timeout;
  private lingerTimer: NodeJS.Timeout | undefined;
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
    private readonly hooks: ReplyHooks = {},
  ) {
    this.ended = new Promise((resolve) => (this.resolve = resolve));
    this.silenceTimer = setTimeout(() => {
      // If the client is not reading, we have paused the upstream, and the silence is not the upstream's fault.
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
    const replyHasBegun = this.body !== undefined;
    const readsToEnd = this.call.mayHaveLeft() && this.hooks.keepsReading?.(replyHasBegun);
    if (!readsToEnd) {
      if (!this.tap?.awaitsUsage?.()) return this.fail('client_closed');
      this.lingerTimer = setTimeout(() => this.fail('client_closed'), LINGER_MS);
    }
    this.body?.resume();
  }

  private async receive(response: IncomingMessage): Promise<void> {
    const body = decodeResponse(response);
    const status = response.statusCode ?? 502;
    this.status = status;
    this.firstByteMs = this.elapsed();
    this.silenceTimer.refresh();
    const headers = responseHeaders(response, this.mask);
    if (status >= 400) this.cause = causeOf(status, '');
    if (mayConcernKey(status) && (await this.answerError(status, headers, body))) return;

    this.body = body;
    this.tap = status < 300 ? this.hooks.makeTap?.(response.headers) : undefined;
    const length = response.headers['content-length'];
    if (length !== undefined && body === response && !this.tap?.changesLength) headers['content-length'] = length;
    this.res.writeHead(status, headers);
    // The first token can be minutes away, and clients time out on missing headers.
    if (length === undefined && body.readableLength === 0) this.res.flushHeaders();
    // With neither a length nor chunks, a cut looks like an end, and only the content can tell.
    const framed = length !== undefined || response.headers['transfer-encoding'] !== undefined;
    this.pump(body, status < 300 ? 'completed' : 'upstream_error', framed);
    if (this.hooks.recording) body.on('data', this.hooks.recording.addReply);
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
      this.silenceTimer.refresh();
      try {
        const bytes = mask.push(tap ? tap.push(chunk) : chunk);
        if (this.hasClient) {
          const clientHasRoom = res.write(bytes);
          if (!clientHasRoom) body.pause();
        } else if (this.lingerTimer && !tap?.awaitsUsage?.()) {
          this.fail('client_closed');
        }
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

  /**
   * Answers an error that may be about our key. Such an error can quote part of the key, which no mask would catch, so
   * it is replaced. Any other keeps its wording. Returns false if the error is too long, and the caller must stream it.
   */
  private async answerError(status: number, headers: Record<string, string>, body: Readable): Promise<boolean> {
    const { bytes, isWhole } = await readStart(body, MAX_ERROR_BYTES);
    if (!this.resolve) return true;
    const causeInReply = status === 403 && !isWhole ? 'key_rejected' : causeOf(status, bytes.toString());
    const cause = this.call.cause ?? causeInReply;
    this.cause = cause;
    if (isAboutKey(cause)) {
      sendError(this.res, keyRefusal(cause, status, headers));
    } else {
      if (!isWhole) return false;
      this.res.writeHead(status, { ...headers, 'content-length': bytes.length });
      this.res.end(this.mask.bytes(bytes));
      this.hooks.recording?.addReply(bytes);
    }
    this.finish('upstream_error');
    if (!isWhole) this.call.cancel();
    return true;
  }

  private upstreamFailed(error: unknown): void {
    if (!this.hasClient) return this.fail('client_closed');
    // Only `keyedCall` rejects with a refusal, when it cannot get a key.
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
    clearTimeout(this.silenceTimer);
    clearTimeout(this.lingerTimer);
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
    return Math.round(performance.now() - this.startedAt);
  }
}

/** A 408 or 504 does not count as turned down: it may come from a gateway whose provider went on working. */
function turnedDown(status: number | null): boolean {
  return status !== null && status >= 300 && status !== 408 && status !== 504;
}
