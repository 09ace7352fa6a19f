// A compressed body is passed on byte for byte, each part only once a decoded copy has shown that it holds no secret.
import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import { constants, createBrotliDecompress, createUnzip } from 'node:zlib';
import { quoted, type SecretMask } from '@llm-proxy/base';
import { Denial } from '../wire/connect-head.ts';

const MAX_HELD_BYTES = 16 * 1024 * 1024;

/** What some servers write there, though it changes no byte. */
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
  // A body that is cut short at the origin is still the origin's.
  if (encoding === 'br') return createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH });
  if (/^(gzip|x-gzip|deflate)$/.test(encoding)) return createUnzip({ finishFlush: constants.Z_SYNC_FLUSH });
  throw unreadable(`its encoding is ${quoted(encoding)}`);
}

export async function* checkedParts(
  body: AsyncIterable<Buffer>,
  decoder: Transform,
  mask: SecretMask,
): AsyncGenerator<Buffer> {
  // The bytes themselves are searched too, since a gzip header holds plain text.
  const [plain, decoded] = [mask.stream(), mask.stream()];
  const failed = new Promise<never>((_resolve, reject) =>
    decoder.on('error', () => reject(unreadable('it does not decode'))),
  );
  failed.catch(() => {});
  decoder.on('data', (bytes: Buffer) => decoded.push(bytes));
  let held: Buffer[] = [];
  let [fed, heldBytes] = [0, 0];
  try {
    for await (const chunk of body) {
      plain.push(chunk);
      const written = new Promise((resolve) => decoder.write(chunk, resolve));
      if (await Promise.race([written, failed])) throw unreadable('it does not decode');
      while (decoder.read() !== null);
      if (plain.found() || decoded.found()) throw secretFound();
      if ((decoder as Transform & { bytesWritten: number }).bytesWritten < (fed += chunk.length))
        throw unreadable('more follows the end of its compressed data');
      held.push(chunk);
      if ((heldBytes += chunk.length) > MAX_HELD_BYTES) throw secretFound();
      // What has been decoded may end in the start of a secret.
      if (plain.holds() || decoded.holds()) continue;
      yield Buffer.concat(held);
      [held, heldBytes] = [[], 0];
    }
    yield Buffer.concat(held);
  } finally {
    decoder.destroy();
  }
}

/** The bytes from `first` to `last` of a body. */
async function* rangeOf(parts: AsyncIterable<Buffer>, first: number, last: number): AsyncGenerator<Buffer> {
  let at = 0;
  for await (const part of parts) {
    if (at + part.length > first) yield part.subarray(Math.max(0, first - at), last + 1 - at);
    if ((at += part.length) > last) return;
  }
  throw unreadable('it ends before its range does');
}

/** A range of compressed data cannot be decoded alone, so it is cut from the whole, which `askWhole` fetches. */
export async function checkedRange(
  partial: IncomingMessage,
  askWhole: () => Promise<IncomingMessage>,
  decoder: Transform,
  mask: SecretMask,
): Promise<AsyncGenerator<Buffer>> {
  const [, first, last] = /^bytes (\d+)-(\d+)\//.exec(partial.headers['content-range'] ?? '') ?? [];
  if (last === undefined) throw unreadable('it is several ranges of compressed data');
  const whole = await askWhole();
  const isSame = ['content-encoding', 'etag', 'last-modified'].every(
    (name) => whole.headers[name] === partial.headers[name],
  );
  if (whole.statusCode !== 200 || !isSame) throw unreadable('the host does not give the whole of this range');
  return rangeOf(checkedParts(whole, decoder, mask), Number(first), Number(last));
}
