// Each call repeats the conversation so far. Bodies are cut into chunks, so that a repeated one is stored only once.
import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import type { BodyLine, ChunkRange } from '@llm-proxy/audit';

/** The text between two messages, blocks or tools. A cut there does not move when an earlier message changes. */
const BOUNDARY = Buffer.from('},');
const MIN_CHUNK_BYTES = 256;
/** A long text is cut at this size too, so that its earlier chunks stay the same when it grows at its end. */
const MAX_CHUNK_BYTES = 4096;

/** About how much memory a reader may need for earlier lines. Past it, the next body is stored whole. */
const MAX_INDEXED_BYTES = 256 * 1024 * 1024;
const BYTES_PER_NEW_CHUNK = 400;
const BYTES_PER_REFERENCE = 8;

const continuesCharacter = (byte = 0): boolean => (byte & 0xc0) === 0x80;

export function cutIntoChunks(bytes: Buffer): Buffer[] {
  const chunks: Buffer[] = [];
  let start = 0;
  while (start < bytes.length) {
    const length = lengthOfFirstChunk(bytes.subarray(start, start + MAX_CHUNK_BYTES + 1));
    chunks.push(bytes.subarray(start, start + length));
    start += length;
  }
  return chunks;
}

function lengthOfFirstChunk(bytes: Buffer): number {
  const boundary = bytes.indexOf(BOUNDARY, MIN_CHUNK_BYTES);
  if (boundary !== -1) return boundary + BOUNDARY.length;
  if (bytes.length <= MAX_CHUNK_BYTES) return bytes.length;
  // A character of UTF-8 has up to three bytes after its first. Kept whole, it can be stored as text.
  let length = MAX_CHUNK_BYTES;
  while (length > MAX_CHUNK_BYTES - 3 && continuesCharacter(bytes[length])) length--;
  return length;
}

interface StoredBody {
  /** Its line's offset in the file. */
  at: number;
  digests: string[];
}

/** Where a stored body has a chunk. */
interface Place {
  body: StoredBody;
  index: number;
  /** Kept here so that all the bodies that have the chunk share one string. */
  digest: string;
}

export interface EncodedBody extends Pick<BodyLine, 'reset' | 'chunks'> {
  /** Call this once the line is in the file. Until then, no later line can refer to its chunks. */
  storedAt: (at: number) => void;
}

/** Knows which chunks the transcript holds, by their digests. */
export class ChunkIndex {
  /** The latest place of each chunk, since the latest body is the one that the next is most likely to repeat. */
  private readonly places = new Map<string, Place>();
  private indexedBytes = 0;

  encode(chunks: Buffer[]): EncodedBody {
    if (this.indexedBytes > MAX_INDEXED_BYTES) {
      this.places.clear();
      this.indexedBytes = 0;
    }
    const encoded: BodyLine['chunks'] = [];
    const digests: string[] = [];
    let addedBytes = chunks.length * BYTES_PER_REFERENCE;
    // The reference that the next chunk extends, if that chunk also came next in the stored body.
    let lastReference: { body: StoredBody; range: ChunkRange } | undefined;
    for (const chunk of chunks) {
      const digest = hash('sha256', chunk, 'base64');
      const place = this.places.get(digest);
      digests.push(place?.digest ?? digest);
      if (lastReference && digestAfter(lastReference.range, lastReference.body) === digest) {
        lastReference.range[2]++;
      } else if (place) {
        lastReference = { body: place.body, range: [place.body.at, place.index, 1] };
        encoded.push(lastReference.range);
      } else {
        lastReference = undefined;
        encoded.push(isUtf8(chunk) ? chunk.toString() : { base64: chunk.toString('base64') });
        addedBytes += chunk.length + BYTES_PER_NEW_CHUNK;
      }
    }
    return {
      ...(this.places.size === 0 && { reset: true }),
      chunks: encoded,
      storedAt: (at) => {
        const body = { at, digests };
        digests.forEach((digest, index) => this.places.set(digest, { body, index, digest }));
        this.indexedBytes += addedBytes;
      },
    };
  }
}

const digestAfter = ([, first, count]: ChunkRange, body: StoredBody): string | undefined => body.digests[first + count];
