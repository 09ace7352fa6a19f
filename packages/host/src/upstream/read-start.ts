import type { Readable } from 'node:stream';

/**
 * Reads a body of up to `maxBytes` whole. Of a longer body it returns the start, and puts that back to be read again.
 */
export function readStart(body: Readable, maxBytes: number): Promise<{ bytes: Buffer; isWhole: boolean }> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const take = (chunk: Buffer): void => {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length <= maxBytes) return;
      body.off('data', take).pause().unshift(bytes);
      resolve({ bytes, isWhole: false });
    };
    body.on('data', take).on('error', reject);
    body.on('end', () => resolve({ bytes, isWhole: true }));
  });
}
