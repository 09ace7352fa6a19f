import type { IncomingHttpHeaders } from 'node:http';
import type { SecretMask } from '@llm-proxy/base';

// Anything else may reveal the host's set-up, or forge x-llm-proxy-error.
const PASSED = ['content-type', 'request-id', 'x-request-id', 'retry-after', 'retry-after-ms', 'x-should-retry'];

export function responseHeaders(upstream: IncomingHttpHeaders, mask: SecretMask): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const name of PASSED) {
    const value = upstream[name];
    if (typeof value === 'string') headers[name] = mask.text(value);
  }
  return headers;
}
