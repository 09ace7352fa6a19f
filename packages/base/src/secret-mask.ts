import { SHORTEST_SECRET } from './secret.ts';

const NOTHING = Buffer.alloc(0);
const STAR = 0x2a;

export interface MaskStream {
  /** The bytes that are safe to send now. Only a tail that could begin a secret is held back. */
  push(chunk: Buffer): Buffer;
  end(): Buffer;
  /** Whether a secret has been seen. */
  found(): boolean;
  /** Whether a tail is held back now. */
  holds(): boolean;
}

/** Overwrites secrets with as many asterisks, so that lengths and framing stay true. */
export class SecretMask {
  private readonly spellings: string[] = [];
  private readonly needles: Buffer[] = [];

  constructor(secrets: readonly string[]) {
    this.add(secrets);
  }

  /** They are masked in streams that have begun, too. */
  add(secrets: readonly string[]): void {
    for (const spelling of secrets.filter((secret) => secret.length >= SHORTEST_SECRET).flatMap(spell)) {
      if (this.spellings.includes(spelling)) continue;
      this.spellings.push(spelling);
      this.needles.push(Buffer.from(spelling));
    }
  }

  text(text: string): string {
    if (!this.spellings.some((spelling) => text.includes(spelling))) return text;
    return this.cover(Buffer.from(text), NOTHING).toString();
  }

  bytes(whole: Buffer): Buffer {
    return this.cover(whole, NOTHING);
  }

  stream(): MaskStream {
    let held: Buffer = NOTHING;
    // The held tail is kept as it came, since it may both end one secret and begin another.
    let heldCovered: Buffer = NOTHING;
    let found = false;
    return {
      found: () => found,
      holds: () => held.length > 0,
      push: (chunk) => {
        const source = held.length === 0 ? chunk : Buffer.concat([held, chunk]);
        const bytes = this.cover(source, heldCovered);
        found ||= bytes !== source && !bytes.equals(source);
        const safe = source.length - this.openTail(source);
        held = safe === source.length ? NOTHING : Buffer.from(source.subarray(safe));
        heldCovered = safe === source.length ? NOTHING : Buffer.from(bytes.subarray(safe));
        return safe === source.length ? bytes : bytes.subarray(0, safe);
      },
      end: () => heldCovered,
    };
  }

  private cover(source: Buffer, coveredStart: Buffer): Buffer {
    let bytes =
      coveredStart.length === 0 ? source : Buffer.concat([coveredStart, source.subarray(coveredStart.length)]);
    for (const needle of this.needles) {
      for (let at = source.indexOf(needle); at !== -1; at = source.indexOf(needle, at + 1)) {
        if (bytes === source) bytes = Buffer.from(source);
        bytes.fill(STAR, at, at + needle.length);
      }
    }
    return bytes;
  }

  /** The length of the longest tail that is a proper prefix of a secret. */
  private openTail(bytes: Buffer): number {
    let longest = 0;
    for (const needle of this.needles) {
      for (let length = Math.min(needle.length - 1, bytes.length); length > longest; length--) {
        const start = bytes.length - length;
        let same = 0;
        while (same < length && bytes[start + same] === needle[same]) same++;
        if (same === length) longest = length;
      }
    }
    return longest;
  }
}

/** A secret as it may come back: plain, inside a JSON string, or inside a URL. */
function spell(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  return [secret, json, json.replaceAll('/', '\\/'), encodeURIComponent(secret)];
}
