// A compressed body is passed on byte for byte, each part only once a decoded copy has shown that it holds no secret.
import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import { constants, createBrotliDecompress, createUnzip } from 'node:zlib';
import { quoted, type SecretMask } from '@llm-proxy/base';
import { Denial } from '../wire/connect-head.ts';

const MAX_HELD_BYTES = 16 * 1024 * 1024;

/** Values that some servers give as Content-Encoding for a body that is not compressed. */
const NO_ENCODING = /^(|identity|none|aws-chunked|binary|[78]bit|utf-?8|(us-)?ascii|iso-8859-\d+)$/;

export const secretFound = (): Denial =>
  new Denial(
    502,
    'secret_in_reply',
    'The reply holds an injected credential, and cannot be masked. If that value is no secret, move it to "set".',
  );

const unreadable = (cause: string): Denial =>
  new Denial(502, 'encoding_unreadable', `The reply cannot be checked for the credential: ${cause}.`);

/** A decoder for the response's body, or none if it is plain. */
export function decoderFor({ headers }: IncomingMessage): Transform | undefined {
  const framing = headers['transfer-encoding']?.trim().toLowerCase() ?? 'chunked';
  if (framing !== 'chunked') throw unreadable(`its transfer encoding is ${quoted(framing)}`);
  const names = (headers['content-encoding'] ?? '').toLowerCase().split(',');
  const encoding = names
    .map((name) => name.trim())
    .filter((name) => !NO_ENCODING.test(name))
    .join();
  if (encoding === '') return undefined;
  // With `finishFlush`, compressed data that the host itself cut short is no error, and passes as it came.
  if (encoding === 'br') return createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH });
  if (/^(gzip|x-gzip|deflate)$/.test(encoding)) return createUnzip({ finishFlush: constants.Z_SYNC_FLUSH });
  throw unreadable(`its encoding is ${quoted(encoding)}`);
}

/** Yields the body's compressed bytes as they are found free of secrets. Throws at a secret, or if it cannot tell. */
export async function* checkedParts(
  body: AsyncIterable<Buffer>,
  decoder: Transform,
  mask: SecretMask,
): AsyncGenerator<Buffer> {
  // The compressed bytes are searched too, since a gzip header holds plain text.
  const rawSearch = mask.stream();
  const decodedSearch = mask.stream();
  const decoderFailed = new Promise<never>((_resolve, reject) =>
    decoder.on('error', () => reject(unreadable('it does not decode'))),
  );
  decoderFailed.catch(() => {});
  decoder.on('data', (bytes: Buffer) => decodedSearch.push(bytes));
  let held: Buffer[] = [];
  let heldBytes = 0;
  let receivedBytes = 0;
  try {
    for await (const chunk of body) {
      rawSearch.push(chunk);
      const written = new Promise((resolve) => decoder.write(chunk, resolve));
      const writeError = await Promise.race([written, decoderFailed]);
      if (writeError) throw unreadable('it does not decode');
      while (decoder.read() !== null) {
        // Each read emits 'data', so all of this chunk has been searched when the loop ends.
      }
      if (rawSearch.foundSecret() || decodedSearch.foundSecret()) throw secretFound();

      // The decoder ignores bytes after the end of the compressed data, so a secret could hide there.
      receivedBytes += chunk.length;
      const consumedBytes = (decoder as Transform & { bytesWritten: number }).bytesWritten;
      if (consumedBytes < receivedBytes) throw unreadable('more follows the end of its compressed data');

      held.push(chunk);
      heldBytes += chunk.length;
      if (heldBytes > MAX_HELD_BYTES) throw secretFound();
      // The data so far may end in the start of a secret. If so, it waits for the next chunk.
      if (rawSearch.isHoldingTail() || decodedSearch.isHoldingTail()) continue;
      yield Buffer.concat(held);
      held = [];
      heldBytes = 0;
    }
    yield Buffer.concat(held);
  } finally {
    decoder.destroy();
  }
}

/** The bytes from `first` to `last` of a body. */
async function* rangeOf(parts: AsyncIterable<Buffer>, first: number, last: number): AsyncGenerator<Buffer> {
  let offset = 0;
  for await (const part of parts) {
    if (offset + part.length > first) yield part.subarray(Math.max(0, first - offset), last + 1 - offset);
    offset += part.length;
    if (offset > last) return;
  }
  throw unreadable('it ends before its range does');
}

/** A range of compressed data cannot be decoded alone, so the whole body is fetched and checked, and then cut. */
export async function checkedRange(
  partial: IncomingMessage,
  fetchWhole: () => Promise<IncomingMessage>,
  decoder: Transform,
  mask: SecretMask,
): Promise<AsyncGenerator<Buffer>> {
  const [, first, last] = /^bytes (\d+)-(\d+)\//.exec(partial.headers['content-range'] ?? '') ?? [];
  if (last === undefined) throw unreadable('it is several ranges of compressed data');
  const whole = await fetchWhole();
  const isSameBody = ['content-encoding', 'etag', 'last-modified'].every(
    (name) => whole.headers[name] === partial.headers[name],
  );
  if (whole.statusCode !== 200 || !isSameBody) throw unreadable('the host does not give the whole of this range');
  return rangeOf(checkedParts(whole, decoder, mask), Number(first), Number(last));
}
