import { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { decodeChunk, encodeChunk } from './chunk-codec.ts';
import { MAX_PAYLOAD_BYTES } from './protocol.ts';

const KEEPALIVE = encodeChunk(Buffer.alloc(0));
const NORMAL_CLOSURE = 1000;
const BUFFER_BYTES = 256 * 1024;

/** An open WebSocket as a stream of bytes, with backpressure both ways. Closing either side closes the other. */
export function chunkStream(socket: WebSocket, keepaliveMs: number): Duplex {
  const send = (bytes: Buffer, done: () => void): void => {
    for (let at = 0; at < bytes.length; at += MAX_PAYLOAD_BYTES) {
      const isLast = at + MAX_PAYLOAD_BYTES >= bytes.length;
      // A failed send shows as the socket closing, which still delivers what was received.
      socket.send(encodeChunk(bytes.subarray(at, at + MAX_PAYLOAD_BYTES)), isLast ? () => done() : undefined);
    }
    if (bytes.length === 0) done();
  };
  const stream = new Duplex({
    highWaterMark: BUFFER_BYTES,
    allowHalfOpen: false,
    read: () => socket.resume(),
    write: (bytes: Buffer, _encoding, done) => send(bytes, done),
    writev: (writes, done) => send(Buffer.concat(writes.map(({ chunk }) => chunk as Buffer)), done),
    final: (done) => {
      socket.close(NORMAL_CLOSURE);
      done();
    },
    destroy: (error, done) => {
      clearInterval(keepalive);
      // A socket that is closing still has our last bytes to deliver, and must read the peer's answer.
      if (socket.readyState === socket.CLOSING && !error) socket.resume();
      else socket.terminate();
      done(error);
    },
  });
  const keepalive = setInterval(() => {
    if (socket.bufferedAmount === 0) socket.send(KEEPALIVE, () => {});
  }, keepaliveMs).unref();

  socket.on('message', (message: Buffer, isBinary) => {
    if (stream.destroyed) return;
    const payload = isBinary ? decodeChunk(message) : undefined;
    if (!payload) stream.destroy(new Error('the peer sent a malformed chunk'));
    else if (payload.length > 0 && !stream.push(payload)) socket.pause();
  });
  socket.on('error', (error) => stream.destroy(error));
  socket.on('close', () => {
    clearInterval(keepalive);
    stream.push(null);
  });
  return stream.on('error', () => {});
}
