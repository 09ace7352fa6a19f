// Loaded only with --transcript.
import { TRANSCRIPT_FORMAT, type CallPart, type Recorder } from '@llm-proxy/audit';
import { describeError, SecretMask } from '@llm-proxy/base';
import type { BodyText } from '../json/body-text.ts';
import type { CallRecording } from '../upstream/reply-carrier.ts';
import { ChunkIndex, cutIntoChunks } from './chunks.ts';
import { maskReply } from './mask-reply.ts';
import { TranscriptFile, type TranscriptEnd } from './transcript-file.ts';

const MAX_REPLY_BYTES = 32 * 1024 * 1024;
const REPLY_TOO_LONG = 'only the first 32 MiB of a reply are stored';

/**
 * Stores the bytes of a run's calls, without interpreting them. A request or reply is written only after it has been
 * sent on, so storing cannot change it. A failure to store is reported as a gap, and is never thrown.
 */
export class Transcriber {
  private readonly index = new ChunkIndex();
  private readonly mask = new SecretMask([]);
  private file: TranscriptFile | undefined;

  constructor(
    private readonly path: string,
    private readonly log: Recorder,
    private readonly end: TranscriptEnd,
    private readonly secrets: () => string[],
  ) {}

  /** Makes the file, so that it can be hidden before any sandbox starts. */
  open(): void {
    this.logFaultOf(() => {
      this.file = new TranscriptFile(this.path, this.log, this.end);
    });
  }

  record(callId: string, request: BodyText): CallRecording {
    let unstoredRequest: BodyText | undefined = request;
    let gap: string | undefined;
    const storeRequest = (): void => {
      const pieces = unstoredRequest?.pieces;
      // A reply can take minutes, and need not keep its request in memory.
      unstoredRequest = undefined;
      if (pieces) gap = this.store(callId, 'request', () => this.chunksOfRequest(pieces));
    };
    setImmediate(storeRequest);

    const reply: Buffer[] = [];
    let replyBytes = 0;
    return {
      addReply: (bytes) => {
        if (replyBytes <= MAX_REPLY_BYTES) reply.push(bytes);
        replyBytes += bytes.length;
      },
      end: () => {
        storeRequest();
        const replyGap = this.store(callId, 'reply', () => this.chunksOfReply(reply));
        return gap ?? replyGap ?? (replyBytes > MAX_REPLY_BYTES ? REPLY_TOO_LONG : undefined);
      },
    };
  }

  close(): void {
    this.logFaultOf(() => this.file?.close());
  }

  /** Each top-level member is cut on its own, so that a change in one does not move the cuts in the next. */
  private chunksOfRequest(pieces: string[]): Buffer[] {
    return pieces.flatMap((piece) => cutIntoChunks(this.mask.bytes(Buffer.from(piece, 'latin1'))));
  }

  /** Masks before it cuts to the limit, or the start of a secret could be left. */
  private chunksOfReply(reply: Buffer[]): Buffer[] {
    return cutIntoChunks(maskReply(Buffer.concat(reply), this.mask).subarray(0, MAX_REPLY_BYTES));
  }

  /** Returns why the body could not be stored, if so. */
  private store(callId: string, part: CallPart, maskedChunks: () => Buffer[]): string | undefined {
    if (!this.file) return 'its file could not be opened';
    try {
      // A key may have been renewed since the last call.
      this.mask.add(this.secrets());
      const { storedAt, ...body } = this.index.encode(maskedChunks());
      const offset = this.file.append({ v: TRANSCRIPT_FORMAT, callId, part, ...body });
      storedAt(offset);
      return undefined;
    } catch (error) {
      return describeError(error);
    }
  }

  private logFaultOf(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      try {
        this.log.append({ type: 'fault', of: 'transcript', error: describeError(error) });
      } catch {
        // The failure still shows: while the log cannot be written, no call leaves and the log is not sealed.
      }
    }
  }
}
