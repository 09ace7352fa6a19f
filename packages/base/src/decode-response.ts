import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import { quoted } from './text.ts';

/** The body as plain bytes. We ask for no compression, but something in front of the upstream may compress anyway. */
export function decodeResponse(response: IncomingMessage): Readable {
  const encoding = response.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  if (encoding === 'identity') return response;
  const zlib = process.getBuiltinModule('node:zlib');
  if (encoding === 'br') return pipeline(response, zlib.createBrotliDecompress(), () => {});
  if (['gzip', 'x-gzip', 'deflate'].includes(encoding)) return pipeline(response, zlib.createUnzip(), () => {});
  throw new Error(`its reply has the encoding ${quoted(encoding)}, which was not asked for and cannot be checked`);
}
