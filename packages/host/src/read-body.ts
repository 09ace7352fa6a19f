import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';

const LARGE_BYTES = 1024 * 1024;

/**
 * Reads a message whole. `admit` is told each new size, first the declared one, and throws to refuse it.
 * The rest of a refused body is discarded, not cut off, so that a client still sending gets to read the answer.
 */
export function readBody(
  message: Readable & Partial<Pick<IncomingMessage, 'headers'>>,
  admit: (bytes: number) => void,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const declared = Number(message.headers?.['content-length'] ?? 0);
    let chunks: Buffer[] = [];
    // A large body of known length is copied as it comes, so that its chunks and the whole are never held together.
    let whole: Buffer | undefined;
    let size = 0;
    const take = (chunk: Buffer): void => {
      try {
        admit((size += chunk.length));
        if (declared > LARGE_BYTES) chunk.copy((whole ??= Buffer.allocUnsafeSlow(declared)), size - chunk.length);
        else chunks.push(chunk);
      } catch (refusal) {
        [chunks, whole] = [[], undefined];
        message.off('data', take);
        reject(refusal);
      }
    };
    admit(declared);
    message.on('data', take);
    message.on('error', reject);
    message.on('end', () => {
      resolve(whole?.subarray(0, size) ?? (chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks)));
      [chunks, whole] = [[], undefined];
    });
  });
}
