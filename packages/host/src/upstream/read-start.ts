import type { Readable } from 'node:stream';

/** Reads a body that is at most `most` bytes. Of a longer one it gives the start, and leaves all of it to be read. */
export function readStart(body: Readable, most: number): Promise<{ bytes: Buffer; isWhole: boolean }> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const take = (chunk: Buffer): void => {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length <= most) return;
      body.off('data', take).pause().unshift(bytes);
      resolve({ bytes, isWhole: false });
    };
    body.on('data', take).on('error', reject);
    body.on('end', () => resolve({ bytes, isWhole: true }));
  });
}
