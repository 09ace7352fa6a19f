import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';

/**
 * Reads a message whole. `admit` is told each new size, first the declared one, and throws to refuse it.
 * The rest of a refused body is discarded, not cut off, so that a client still sending gets to read the answer.
 */
export function readBody(
  message: Readable & Partial<Pick<IncomingMessage, 'headers'>>,
  admit: (bytes: number) => void,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      try {
        admit((size += chunk.length));
        chunks.push(chunk);
      } catch (refusal) {
        chunks = [];
        message.off('data', take);
        reject(refusal);
      }
    };
    admit(Number(message.headers?.['content-length'] ?? 0));
    message.on('data', take);
    message.on('error', reject);
    message.on('end', () => {
      resolve(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks));
      chunks = [];
    });
  });
}
