import type { ClientRequest } from 'node:http';
import { Readable } from 'node:stream';
import type { ByteString } from '../json/json-node.ts';

/** A large body is turned into bytes only as the socket takes it, so that it is not held twice. */
const SLICE_BYTES = 256 * 1024;

/** A checked body, as the stream that http-proxy's `buffer` option takes. */
export class OutgoingBody extends Readable {
  readonly length: number;
  /**
   * Called with the upstream request that this body is piped into. http-proxy's `proxyReq` event comes only once the
   * request has a socket, which is too late to cancel a call that waits for HTTPS_PROXY.
   */
  onRequest: ((request: ClientRequest) => void) | undefined;
  private readonly slices: Iterator<Buffer>;

  constructor(body: Buffer | ByteString[] = []) {
    super();
    this.length = Array.isArray(body) ? body.reduce((total, piece) => total + piece.length, 0) : body.length;
    this.slices = Array.isArray(body) ? slicesOf(body) : [body].values();
  }

  override pipe<T extends NodeJS.WritableStream>(request: T): T {
    this.onRequest?.(request as unknown as ClientRequest);
    return super.pipe(request);
  }

  override _read(): void {
    const slice = this.slices.next();
    this.push(slice.done ? null : slice.value);
  }
}

/** Small pieces are joined, so that most bodies leave in one write. No slice is empty. */
function* slicesOf(pieces: ByteString[]): Generator<Buffer> {
  let joined = '';
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += SLICE_BYTES) {
      joined += piece.slice(at, at + SLICE_BYTES);
      if (joined.length < SLICE_BYTES) continue;
      yield Buffer.from(joined, 'latin1');
      joined = '';
    }
  }
  if (joined !== '') yield Buffer.from(joined, 'latin1');
}
