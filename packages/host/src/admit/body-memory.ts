import { Refusal } from '../refusal.ts';

const MIB = 1024 * 1024;
const MAX_BODY_BYTES = 64 * MIB;
const MAX_HELD_BYTES = 256 * MIB;

/** One request's part of the memory for bodies. */
export interface BodyLease {
  /** Takes the body's total size so far. Throws a refusal if there is no room for it. */
  grow: (bytes: number) => void;
  release: () => void;
}

/** Bounds the request bodies that are held at once, across all connections. */
export class BodyMemory {
  private held = 0;

  lease(): BodyLease {
    let leased = 0;
    return {
      grow: (bytes) => {
        if (bytes <= leased) return;
        if (bytes > MAX_BODY_BYTES) throw new Refusal('body_too_large', 'The body is over 64 MiB. Send less.');
        if (this.held + bytes - leased > MAX_HELD_BYTES) {
          throw new Refusal('too_busy', 'Calls in flight hold 256 MiB already. Send fewer at once.', {
            'retry-after': '1',
          });
        }
        this.held += bytes - leased;
        leased = bytes;
      },
      release: () => {
        this.held -= leased;
        leased = 0;
      },
    };
  }
}
