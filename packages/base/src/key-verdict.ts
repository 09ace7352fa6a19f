// What a server's reply says of the key that was sent. An agent's words in a message cannot forge these patterns:
// JSON escapes its quotes, and XML its tags.
import type { IncomingMessage } from 'node:http';
import { peekBody } from './peek-body.ts';

/** `stale` means that a new key may help. `other` is any failure that is not about this key. */
export type KeyVerdict = 'accepted' | 'stale' | 'blocked' | 'other';

const BLOCKED = /"message":\s*"(Authentication Error, )?(Key|(Team|Project)=[^" ]+) is blocked/;
const EXPIRED = [
  /"type":\s*"expired_key"/,
  /"message":\s*"(Authentication Error - Expired Key|API key expired)/,
  /"__type":\s*"ExpiredToken/,
  /^\s*(<.*)?<Code>ExpiredToken/s,
];
/** As Bedrock and other parts of AWS word it, with a 403. */
const SAYS_EXPIRED = /"message":\s*"[\w ]*(token|key|signature)[\w ]* expired/i;

export function keyVerdict(status: number, body: string): KeyVerdict {
  if (status < 300) return 'accepted';
  if (![400, 401, 403].includes(status)) return 'other';
  if (BLOCKED.test(body)) return 'blocked';
  if (status === 401) return /litellm\.AuthenticationError/.test(body) ? 'other' : 'stale';
  return EXPIRED.some((pattern) => pattern.test(body)) || (status === 403 && SAYS_EXPIRED.test(body))
    ? 'stale'
    : 'other';
}

export async function keyVerdictOf(response: IncomingMessage): Promise<KeyVerdict> {
  const status = response.statusCode ?? 0;
  return keyVerdict(status, status >= 400 && status <= 403 ? await peekBody(response) : '');
}
