import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { SecretMask } from '@llm-proxy/base';
import picomatch from 'picomatch';
import type { Rule } from '../rules/rule.ts';
import { authorityOf, Denial, parseAuthority, type Target } from '../wire/connect-head.ts';

const HOP_BY_HOP = /^(connection|keep-alive|te|trailer|transfer-encoding|upgrade|proxy-.*)$/;
/** With these a server could be made to act on another host, path or method than the one that was checked. */
const OVERRIDES =
  /^(forwarded|x-(forwarded-(host|server|prefix|uri)|host|(original|rewrite)-(url|uri|host)|(http-)?method(-override)?))$/;
const MAX_DECODINGS = 3;

/** Builds the check of a path against a rule's globs. */
export function pathMatcher(globs: string[] | undefined): (path: string) => boolean {
  if (!globs) return () => true;
  const matches = picomatch(globs, { dot: true });
  // Servers differ in what they decode and normalise, so every reading has to match, and none may climb.
  return (path) => {
    let reading = path;
    for (let round = 0; round <= MAX_DECODINGS; round++) {
      // eslint-disable-next-line no-control-regex
      if (/[\\#\x00-\x1f]|\/\.[. ]*([/;?]|$)/.test(reading) || !matches(reading)) return false;
      const decoded = reading.replace(/%([\da-f]{2})/gi, (_escape, hex: string) =>
        String.fromCharCode(parseInt(hex, 16)),
      );
      if (decoded === reading) return true;
      reading = decoded;
    }
    return false;
  };
}

export function admitRequest(
  req: IncomingMessage,
  target: Target,
  rule: Rule,
  allowsPath: (path: string) => boolean,
): void {
  const { method = '', url = '' } = req;
  const [hostHeader = '', second] = req.headersDistinct.host ?? [];
  const named = parseAuthority(hostHeader, target.port);
  // On a shared front end, Host would send this host's credential to another.
  if (second !== undefined || named?.host !== target.host || named.port !== target.port || !url.startsWith('/')) {
    throw new Denial(
      421,
      'host_mismatch',
      `This tunnel leads to ${authorityOf(target)} only. Host must name it, and the path begin with /.`,
    );
  }
  // TRACE exists to echo the request's headers.
  if (method === 'TRACE' || (rule.methods && !rule.methods.includes(method))) {
    throw new Denial(
      403,
      'method_not_allowed',
      `The rule for ${rule.host} does not allow ${method}. See its "methods".`,
    );
  }
  if (!allowsPath(url.split('?')[0] ?? '')) {
    throw new Denial(403, 'path_not_allowed', `The rule for ${rule.host} does not allow this path. See its "paths".`);
  }
}

export function outgoingHeaders(given: IncomingHttpHeaders, target: Target, rule: Rule): IncomingHttpHeaders {
  // Some servers read an underscore as a hyphen.
  const plain = (name: string): string => name.replaceAll('_', '-');
  const replaced = Object.keys(rule.inject).map(plain);
  const kept = Object.entries(given).filter(([name]) => {
    return (
      !HOP_BY_HOP.test(plain(name)) &&
      !OVERRIDES.test(plain(name)) &&
      !replaced.includes(plain(name)) &&
      name !== 'expect'
    );
  });
  return {
    ...Object.fromEntries(kept),
    // Node frames only some methods' bodies unasked. An unframed body would be read as a second, unchecked request.
    ...(given['transfer-encoding'] && { 'transfer-encoding': 'chunked' }),
    ...(rule.secrets.length > 0 && { 'accept-encoding': 'identity' }),
    ...rule.inject,
    host: authorityOf(target).replace(/:443$/, ''),
  };
}

/** Names and values in turn, as `writeHead` takes them. */
export function responseHeaders({ rawHeaders }: IncomingMessage, mask: SecretMask, decoded: boolean): string[] {
  return rawHeaders.flatMap((name, index) => {
    const lower = name.toLowerCase();
    const stale = decoded && (lower === 'content-encoding' || lower === 'content-length');
    // The tunnel carries neither HTTP/2 nor HTTP/3, which alt-svc offers.
    if (index % 2 === 1 || stale || HOP_BY_HOP.test(lower) || lower === 'alt-svc' || lower === 'x-llm-proxy-error')
      return [];
    return [mask.text(name), mask.text(rawHeaders[index + 1] ?? '')];
  });
}
