import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';

const LARGE_BYTES = 1024 * 1024;

/**
 * Reads a message whole. `checkSize` is given the declared size and then each new total, and throws to refuse the body.
 * The rest of a refused body is discarded, not cut off, so that a client still sending gets to read the answer.
 */
export function readBody(
  message: Readable & Partial<Pick<IncomingMessage, 'headers'>>,
  checkSize: (bytes: number) => void,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const declared = Number(message.headers?.['content-length'] ?? 0);
    let chunks: Buffer[] = [];
    // A large body of known length is copied as it comes, so that its chunks and the whole are never held together.
    let whole: Buffer | undefined;
    let size = 0;
    const release = (): void => {
      chunks = [];
      whole = undefined;
    };
    const take = (chunk: Buffer): void => {
      try {
        const offset = size;
        size += chunk.length;
        checkSize(size);
        if (declared > LARGE_BYTES) {
          whole ??= Buffer.allocUnsafeSlow(declared);
          chunk.copy(whole, offset);
        } else {
          chunks.push(chunk);
        }
      } catch (refusal) {
        release();
        message.off('data', take);
        reject(refusal);
      }
    };
    checkSize(declared);
    message.on('data', take);
    message.on('error', reject);
    message.on('end', () => {
      const onlyChunk = chunks.length === 1 ? chunks[0] : undefined;
      resolve(whole?.subarray(0, size) ?? onlyChunk ?? Buffer.concat(chunks));
      release();
    });
  });
}
