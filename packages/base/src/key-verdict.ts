// Decides what a server's reply says of the key that was sent. A reply may quote the agent's text, but that text cannot
// forge these patterns, because JSON escapes its quotes and XML its tags. LiteLLM's wording is that of 1.108.22.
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
/** How Bedrock and other AWS services report an expired key, with a 403. */
const AWS_EXPIRED = /"message":\s*"[\w ]*(token|key|signature)[\w ]* expired/i;
/** LiteLLM's own key for the provider was turned down. Renewing ours would not help. */
const PROVIDER_KEY_FAILED = /litellm\.AuthenticationError/;

export function keyVerdict(status: number, body: string): KeyVerdict {
  if (status < 300) return 'accepted';
  if (![400, 401, 403].includes(status)) return 'other';
  if (BLOCKED.test(body)) return 'blocked';
  if (status === 401) return PROVIDER_KEY_FAILED.test(body) ? 'other' : 'stale';
  if (EXPIRED.some((pattern) => pattern.test(body))) return 'stale';
  return status === 403 && AWS_EXPIRED.test(body) ? 'stale' : 'other';
}

export async function keyVerdictOf(response: IncomingMessage): Promise<KeyVerdict> {
  const status = response.statusCode ?? 0;
  const body = status >= 400 && status <= 403 ? await peekBody(response) : '';
  return keyVerdict(status, body);
}
