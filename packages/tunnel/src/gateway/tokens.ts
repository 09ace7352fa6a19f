import { createHmac, timingSafeEqual } from 'node:crypto';

export const SESSION_ID = /^[A-Za-z0-9][\w.:-]{0,127}$/;

/** `v1.ID.EXPIRY.SIGNATURE`. The signature has a fixed length, which `timingSafeEqual` needs. */
const TOKEN = /^(v1\.([\w-]+)\.(\d+))\.([\w-]{43})$/;

export interface Session {
  id: string;
  /** In milliseconds since the epoch. */
  expires: number;
}

const sign = (secret: string, claims: string): string =>
  createHmac('sha256', secret).update(claims).digest('base64url');

/** A token is signed, so replicas that share the secret need no other state. */
export function issueToken(secret: string, { id, expires }: Session): string {
  const claims = `v1.${Buffer.from(id).toString('base64url')}.${expires}`;
  return `${claims}.${sign(secret, claims)}`;
}

/** The session of a token that is genuine and has not expired. */
export function verifyToken(secret: string, token: string, now: number): Session | undefined {
  const [, claims, encodedId = '', expires, signature = ''] = TOKEN.exec(token) ?? [];
  if (!claims) return undefined;
  const isGenuine = timingSafeEqual(Buffer.from(signature), Buffer.from(sign(secret, claims)));
  if (!isGenuine || Number(expires) <= now) return undefined;
  return { id: Buffer.from(encodedId, 'base64url').toString(), expires: Number(expires) };
}
