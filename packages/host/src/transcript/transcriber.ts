// Loaded only with --transcript.
import { TRANSCRIPT_FORMAT, type Item, type Recorder, type TranscriptLine } from '@llm-proxy/audit';
import { describeError, SecretMask } from '@llm-proxy/base';
import type { BodyText } from '../json/body-text.ts';
import type { Witness } from '../upstream/reply-carrier.ts';
import { Novelty, Occurrences, type News } from './novelty.ts';
import { replyItems } from './replies.ts';
import { TranscriptFile, type Chained } from './transcript-file.ts';

const MAX_TEXT_LENGTH = 1024 * 1024;
const MAX_REPLY_BYTES = 32 * 1024 * 1024;

/** Keeps a run's conversation. It works after a call has left and after its reply has, and none of its failures reach either. */
export class Transcriber {
  private readonly novelty = new Novelty();
  private readonly mask = new SecretMask([]);
  private masked = 0;
  private file: TranscriptFile | undefined;
  private isFailing = false;

  constructor(
    private readonly path: string,
    private readonly log: Recorder,
    private readonly chained: Chained,
    private readonly secrets: () => string[],
  ) {}

  /** Makes the file, so that it can be hidden before any sandbox starts. */
  open(): void {
    this.guarded(() => (this.file ??= new TranscriptFile(this.path, this.log, this.chained)));
  }

  witness(callId: string, request: BodyText): Witness {
    const occurrences = new Occurrences();
    const chunks: Buffer[] = [];
    let size = 0;
    let unread: BodyText | undefined = request;
    const storeRequest = (): void => {
      const body = unread;
      unread = undefined;
      if (body) this.store(callId, 'request', () => this.novelty.inRequest(body, occurrences));
    };
    setImmediate(storeRequest);
    return {
      see: (chunk) => void ((size += chunk.length) <= MAX_REPLY_BYTES && chunks.push(chunk)),
      end: () => {
        storeRequest();
        const rest: Item[] =
          size > MAX_REPLY_BYTES ? [{ role: 'assistant', type: 'other', text: 'The reply is over 32 MiB.' }] : [];
        this.store(callId, 'reply', () =>
          this.novelty.inReply([...replyItems(Buffer.concat(chunks).toString()), ...rest], occurrences),
        );
      },
    };
  }

  close(): void {
    this.guarded(() => this.file?.close());
  }

  private store(callId: string, part: TranscriptLine['part'], find: () => News): void {
    this.guarded(() => {
      if (!this.file) return;
      const { items, remember } = find();
      if (items.length === 0) return;
      const secrets = this.secrets();
      if (secrets.length !== this.masked) this.mask.add(secrets);
      this.masked = secrets.length;
      this.file.append({ v: TRANSCRIPT_FORMAT, callId, part, items: items.map((item) => this.fit(item)) });
      remember();
      this.isFailing = false;
    });
  }

  /** Masks before it cuts, or the start of a secret could be left. */
  private fit({ role, type, name, id, text }: Item): Item {
    const short = (word: string | undefined): string | undefined => word && this.mask.text(word).slice(0, 256);
    const whole = this.mask.text(text);
    const cut = whole.length > MAX_TEXT_LENGTH ? whole.length - MAX_TEXT_LENGTH : undefined;
    return { role, type, name: short(name), id: short(id), text: whole.slice(0, MAX_TEXT_LENGTH), cut };
  }

  private guarded(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      if (this.isFailing) return;
      try {
        // A parser's message could quote the prompt, which the log must not hold.
        const cause = error instanceof SyntaxError ? 'a call could not be read' : describeError(error);
        this.log.append({ type: 'fault', of: 'transcript', error: cause });
        this.isFailing = true;
      } catch {
        // The next failure tries again.
      }
    }
  }
}
