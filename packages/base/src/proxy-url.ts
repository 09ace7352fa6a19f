import type { ClientRequest } from 'node:http';
import { UsageError } from './user-error.ts';

export const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'NO_PROXY', 'no_proxy'];

/** A URL without a scheme is plain HTTP, as curl reads it. The value is not repeated, since it may hold a password. */
export function parseProxyUrl(given: string, name: string): URL {
  const text = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UsageError(`${name} must be an http(s) URL, such as http://proxy.example:3128.`);
}

/**
 * Fails a request whose CONNECT the outer proxy turns down. https-proxy-agent would pass that off as the server's
 * reply.
 */
export function whenProxyRefuses(request: ClientRequest, fail: (error: Error) => void): void {
  request.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
    if (statusCode === 200) return;
    fail(new Error(`HTTPS_PROXY answered ${statusCode}`));
    request.destroy();
  });
}
