import { getProxyForUrl } from 'proxy-from-env';
import { UsageError } from './user-error.ts';

export const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'NO_PROXY', 'no_proxy'];

/** The proxy that this process's HTTPS_PROXY and NO_PROXY choose for a URL. */
export function outerProxyFor(url: URL): URL | undefined {
  const given = (process.env.https_proxy || process.env.HTTPS_PROXY)?.trim();
  return given && getProxyForUrl(`https://${url.host}`) ? parseProxyUrl(given, 'HTTPS_PROXY') : undefined;
}

/** Without a scheme it is plain HTTP, as curl reads it. The value is not repeated, since it may hold a password. */
export function parseProxyUrl(given: string, name: string): URL {
  const text = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UsageError(`${name} must be an http(s) URL, such as http://proxy.example:3128.`);
}
