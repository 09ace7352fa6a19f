// What a server's reply says of the key that was sent. A pattern begins at a quote or a tag, which an agent's words
// in a message cannot forge, since those are escaped.
import type { IncomingMessage } from 'node:http';
import { peekBody } from './peek-body.ts';

/** `stale` means that a new key may help. `other` is any reply that is not about this key. */
export type KeyVerdict = 'stale' | 'blocked' | 'other';

const BLOCKED = /"message":\s*"(Authentication Error, )?(Key|(Team|Project)=[^" ]+) is blocked/;
const EXPIRED = [
  /"type":\s*"expired_key"/,
  /"message":\s*"(Authentication Error - Expired Key|API key expired)/,
  /("__type":\s*"|<Code>)ExpiredToken/,
];
/** As Bedrock and other parts of AWS word it, with a 403. */
const SAYS_EXPIRED = /"message":\s*"[\w ]*(token|key|signature)[\w ]* expired/i;

export function keyVerdict(status: number, body: string): KeyVerdict {
  if (![400, 401, 403].includes(status)) return 'other';
  if (BLOCKED.test(body)) return 'blocked';
  if (status === 401) return /litellm\.AuthenticationError/.test(body) ? 'other' : 'stale';
  return EXPIRED.some((pattern) => pattern.test(body)) || (status === 403 && SAYS_EXPIRED.test(body))
    ? 'stale'
    : 'other';
}

export async function keyVerdictOf(response: IncomingMessage): Promise<KeyVerdict> {
  const status = response.statusCode ?? 0;
  return status >= 400 && status <= 403 ? keyVerdict(status, await peekBody(response)) : 'other';
}
