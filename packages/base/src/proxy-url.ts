import type { ClientRequest } from 'node:http';
import { UsageError } from './user-error.ts';

export const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'NO_PROXY', 'no_proxy'];

/** Without a scheme it is plain HTTP, as curl reads it. The value is not repeated, since it may hold a password. */
export function parseProxyUrl(given: string, name: string): URL {
  const text = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UsageError(`${name} must be an http(s) URL, such as http://proxy.example:3128.`);
}

/** The HTTPS_PROXY agent would present the proxy's refusal as the upstream's own reply. */
export function whenProxyRefuses(request: ClientRequest, fail: (error: Error) => void): void {
  request.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
    if (statusCode === 200) return;
    fail(new Error(`HTTPS_PROXY answered ${statusCode}`));
    request.destroy();
  });
}
