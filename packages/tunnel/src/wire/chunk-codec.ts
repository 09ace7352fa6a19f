import { MAX_PAYLOAD_BYTES } from './protocol.ts';

/** Field 1, length-delimited. */
const TAG = 0x0a;
const MAX_VARINT_BYTES = 5;

/** A protobuf message with one bytes field. */
export function encodeChunk(payload: Buffer): Buffer {
  const head = [TAG];
  let rest = payload.length;
  for (; rest > 0x7f; rest >>>= 7) head.push((rest & 0x7f) | 0x80);
  head.push(rest);
  return Buffer.concat([Buffer.from(head), payload]);
}

/** The payload, or undefined if the message is malformed. */
export function decodeChunk(message: Buffer): Buffer | undefined {
  // Protobuf leaves an empty field out, so this is a keepalive too.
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
