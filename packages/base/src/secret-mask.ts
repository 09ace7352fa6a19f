// A server can echo a key, as in an error message. Replies pass through this mask, so the agent never sees the key.
import { SHORTEST_SECRET } from './secret.ts';

const EMPTY = Buffer.alloc(0);
const ASTERISK = 0x2a;

/** Masks a body that comes in chunks, where a secret may be split between two of them. */
export interface MaskStream {
  /** Returns the bytes that are safe to send now. Only a tail that could begin a secret is held back. */
  push(chunk: Buffer): Buffer;
  /** Returns the tail that is still held back. */
  end(): Buffer;
  foundSecret(): boolean;
  isHoldingTail(): boolean;
}

/** Overwrites each secret with as many asterisks, so that lengths and framing stay correct. */
export class SecretMask {
  private readonly spellings: string[] = [];
  private readonly spellingBytes: Buffer[] = [];

  constructor(secrets: readonly string[]) {
    this.add(secrets);
  }

  /** The new secrets are also masked in streams that have already begun. */
  add(secrets: readonly string[]): void {
    const maskable = secrets.filter((secret) => secret.length >= SHORTEST_SECRET);
    for (const spelling of maskable.flatMap(spellingsOf)) {
      if (this.spellings.includes(spelling)) continue;
      this.spellings.push(spelling);
      this.spellingBytes.push(Buffer.from(spelling));
    }
  }

  text(text: string): string {
    if (!this.spellings.some((spelling) => text.includes(spelling))) return text;
    return this.overwriteSecrets(Buffer.from(text), EMPTY).toString();
  }

  bytes(whole: Buffer): Buffer {
    return this.overwriteSecrets(whole, EMPTY);
  }

  stream(): MaskStream {
    // The held tail may both end one secret and begin another. So it is kept twice: as it came, to search it again
    // with the next chunk, and masked, to send it.
    let tail: Buffer = EMPTY;
    let maskedTail: Buffer = EMPTY;
    let foundSecret = false;
    const push = (chunk: Buffer): Buffer => {
      const source = tail.length === 0 ? chunk : Buffer.concat([tail, chunk]);
      const masked = this.overwriteSecrets(source, maskedTail);
      foundSecret ||= masked !== source && !masked.equals(source);
      const tailLength = this.partialSecretLength(source);
      if (tailLength === 0) {
        tail = EMPTY;
        maskedTail = EMPTY;
        return masked;
      }
      const safeLength = source.length - tailLength;
      tail = Buffer.from(source.subarray(safeLength));
      maskedTail = Buffer.from(masked.subarray(safeLength));
      return masked.subarray(0, safeLength);
    };
    return { push, end: () => maskedTail, foundSecret: () => foundSecret, isHoldingTail: () => tail.length > 0 };
  }

  /**
   * Never changes `source`, and copies it only when there is something to mask. `maskedStart` is the start of `source`
   * as an earlier call masked it.
   */
  private overwriteSecrets(source: Buffer, maskedStart: Buffer): Buffer {
    let masked = maskedStart.length === 0 ? source : Buffer.concat([maskedStart, source.subarray(maskedStart.length)]);
    for (const secret of this.spellingBytes) {
      // The search is in `source`, so that secrets that overlap are all found.
      let start = source.indexOf(secret);
      while (start !== -1) {
        if (masked === source) masked = Buffer.from(source);
        masked.fill(ASTERISK, start, start + secret.length);
        start = source.indexOf(secret, start + 1);
      }
    }
    return masked;
  }

  /** The length of the longest tail of `bytes` that is the start of a secret, but not all of it. */
  private partialSecretLength(bytes: Buffer): number {
    let longest = 0;
    for (const secret of this.spellingBytes) {
      for (let length = Math.min(secret.length - 1, bytes.length); length > longest; length--) {
        const start = bytes.length - length;
        let matched = 0;
        while (matched < length && bytes[start + matched] === secret[matched]) matched++;
        if (matched === length) longest = length;
      }
    }
    return longest;
  }
}

/** A secret as it may come back: plain, inside a JSON string, or inside a URL. */
function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inJsonWithEscapedSlashes = inJson.replaceAll('/', '\\/');
  return [secret, inJson, inJsonWithEscapedSlashes, encodeURIComponent(secret)];
}
