import type { SecretMask } from '@llm-proxy/base';
import { OUTPUT_TEXT } from '../spend/usage-meter.ts';

/** Masks the secrets in a reply, even a secret that is split over several events, which a reader would join. */
export function maskReply(reply: Buffer, mask: SecretMask): Buffer {
  const masked = Buffer.from(mask.bytes(reply));
  const pieces: Buffer[] = [];
  for (const { 0: member, 1: text = '', index } of masked.toString('latin1').matchAll(OUTPUT_TEXT)) {
    const end = index + member.length;
    pieces.push(masked.subarray(end - text.length, end));
  }
  // Masking keeps the length, so each piece can be written back over itself.
  const joined = mask.bytes(Buffer.concat(pieces));
  let offset = 0;
  for (const piece of pieces) offset += joined.copy(piece, 0, offset, offset + piece.length);
  return masked;
}
