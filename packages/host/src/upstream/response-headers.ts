import type { IncomingMessage } from 'node:http';
import type { SecretMask } from '@llm-proxy/base';

// Any other header may reveal how the upstream is set up, or forge our x-llm-proxy-error.
const PASSED = ['content-type', 'request-id', 'x-request-id', 'retry-after', 'retry-after-ms', 'x-should-retry'];

/** Clients read these on a 429, to know how long to wait. */
const RATE_LIMITS = /^(anthropic|x)-ratelimit-/;

export function responseHeaders(
  { headers: upstream, statusCode }: IncomingMessage,
  mask: SecretMask,
): Record<string, string> {
  const headers: Record<string, string> = {};
  const limits = statusCode === 429 ? Object.keys(upstream).filter((name) => RATE_LIMITS.test(name)) : [];
  for (const name of [...PASSED, ...limits]) {
    const value = upstream[name];
    if (typeof value === 'string') headers[name] = mask.text(value);
  }
  return headers;
}
