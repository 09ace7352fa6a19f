// Each WebSocket message is a protobuf message with one bytes field: a tag, the length as a varint, and the payload.
// A varint has 7 bits in each byte, lowest first, and the top bit of a byte says that more follow.
import { MAX_PAYLOAD_BYTES } from './protocol.ts';

/** Field 1, length-delimited. */
const TAG = 0x0a;
const MAX_VARINT_BYTES = 5;

export function encodeChunk(payload: Buffer): Buffer {
  const head = [TAG];
  let rest = payload.length;
  while (rest > 0x7f) {
    head.push((rest & 0x7f) | 0x80);
    rest >>>= 7;
  }
  head.push(rest);
  return Buffer.concat([Buffer.from(head), payload]);
}

/** The payload, or undefined if the message is malformed. */
export function decodeChunk(message: Buffer): Buffer | undefined {
  // Protobuf leaves an empty field out, so an empty message is an empty payload: a keepalive.
  if (message.length === 0) return message;
  if (message[0] !== TAG) return undefined;
  let length = 0;
  for (const [index, byte] of message.subarray(1, 1 + MAX_VARINT_BYTES).entries()) {
    length += (byte & 0x7f) * 2 ** (7 * index);
    if (byte > 0x7f) continue;
    const payload = message.subarray(index + 2);
    return payload.length === length && length <= MAX_PAYLOAD_BYTES ? payload : undefined;
  }
  return undefined;
}
