import { X509Certificate } from 'node:crypto';

// Object identifiers, as DER encodes them.
const DATA = '2a864886f70d010701';
const CERT_BAG = '2a864886f70d010c0a0103';
const X509_CERTIFICATE = '2a864886f70d01091601';
/** Java trusts only a certificate that has this attribute of Oracle's. */
const TRUSTED_KEY_USAGE = '6086480186f966adca7b0101';
const ANY_USAGE = '551d2500';

function derLength(length: number): number[] {
  if (length < 0x80) return [length];
  if (length < 0x100) return [0x81, length];
  return [0x82, length >> 8, length & 0xff];
}

/** One DER value: its tag, its length, and up to 64 KiB of content. */
function der(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([Buffer.from([tag, ...derLength(content.length)]), content]);
}

const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
const set = (part: Buffer): Buffer => der(0x31, part);
const oid = (hex: string): Buffer => der(0x06, Buffer.from(hex, 'hex'));
const explicit = (part: Buffer): Buffer => der(0xa0, part);
const octetsOfType = (type: string, bytes: Buffer): Buffer => sequence(oid(type), explicit(der(0x04, bytes)));

/** A PKCS12 store with no password that holds one CA, for Java. */
export function trustStoreOf(certificatePem: string): Buffer {
  const certificate = octetsOfType(X509_CERTIFICATE, new X509Certificate(certificatePem).raw);
  const trusted = set(sequence(oid(TRUSTED_KEY_USAGE), set(oid(ANY_USAGE))));
  const bags = octetsOfType(DATA, sequence(sequence(oid(CERT_BAG), explicit(certificate), trusted)));
  const version = der(0x02, Buffer.from([3]));
  return sequence(version, octetsOfType(DATA, sequence(bags)));
}
