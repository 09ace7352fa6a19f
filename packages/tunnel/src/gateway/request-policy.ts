// Which requests may pass through a tunnel, and which headers go with them in each direction.
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { authorityOf, type SecretMask } from '@llm-proxy/base';
import type { Rule } from '../rules/rule.ts';
import { Denial, parseAuthority, type Target } from '../wire/connect-head.ts';

const HOP_BY_HOP = /^(connection|keep-alive|te|trailer|transfer-encoding|upgrade|proxy-.*)$/;
/** With these headers a server could be made to act on another host, path or method than the one that was checked. */
const OVERRIDES =
  /^(forwarded|x-(forwarded-(host|server|prefix|uri)|host|(original|rewrite)-(url|uri|host)|(http-)?method(-override)?))$/;

/** A path that ends in /git-upload-pack. It has no query, no escape and no `..`, so it cannot lead anywhere else. */
const GIT_FETCH_PATH = /^(\/[\w~@+-][\w~@+.-]*|\/\.\w[\w.-]*)*\/git-upload-pack$/;

/** A request that its rule does not allow. `lacks` names the lists of the rule that the request is not in. */
export class RuleDenial extends Denial {
  constructor(
    readonly lacks: ('methods' | 'paths')[],
    message: string,
  ) {
    super(403, lacks[0] === 'methods' ? 'method_not_allowed' : 'path_not_allowed', message);
  }
}

const isUpgrade = (req: IncomingMessage): boolean => (req as { upgrade?: boolean }).upgrade === true;

export const hasBody = ({ headers }: IncomingMessage): boolean =>
  headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;

/** The checks that hold under every rule. Throws a `Denial` if one fails. */
export function admitRequest(req: IncomingMessage, target: Target): void {
  const { method = '', url = '' } = req;
  const [hostHeader = '', secondHostHeader] = req.headersDistinct.host ?? [];
  const named = parseAuthority(hostHeader, target.port);
  const namesTarget = named?.host === target.host && named.port === target.port;
  // Where many sites share a front end, another Host or a whole URL would send this host's credential to another site.
  if (secondHostHeader !== undefined || !namesTarget || !url.startsWith('/')) {
    throw new Denial(
      421,
      'host_mismatch',
      `This tunnel leads to ${authorityOf(target)} only. Host must name it, and the path begin with /.`,
    );
  }
  // TRACE echoes the request's headers, and so the credential.
  if (method === 'TRACE') throw new Denial(403, 'method_not_allowed', 'TRACE never passes.');
  // Any other protocol would carry requests that no rule sees.
  if (isUpgrade(req) && (method !== 'GET' || req.headers.upgrade?.toLowerCase() !== 'websocket'))
    throw new Denial(403, 'upgrade_not_allowed', 'The only upgrade that passes is to a WebSocket.');
}

/** What `--allow-host` lets through: a download, or git's request for objects. */
function isDownload(req: IncomingMessage): boolean {
  const { method, url = '' } = req;
  if (method === 'GET' || method === 'HEAD') return !hasBody(req) && !isUpgrade(req);
  return (
    method === 'POST' &&
    GIT_FETCH_PATH.test(url) &&
    req.headers['content-type'] === 'application/x-git-upload-pack-request'
  );
}

/**
 * A request that the rule allows gets the rule's headers. A download that only `--allow-host` allows (`mayRead`) gets
 * none, and so no credential. Any other request throws a `RuleDenial`.
 */
export function admitByRule(
  req: IncomingMessage,
  rule: Rule,
  allowsPath: (path: string) => boolean,
  mayRead: boolean,
): 'with rule headers' | 'without rule headers' {
  const { method = '', url = '' } = req;
  const [path = ''] = url.split('?');
  const lacks: RuleDenial['lacks'] = [];
  if (rule.readOnly || (rule.methods && !rule.methods.includes(method))) lacks.push('methods');
  if (!allowsPath(path)) lacks.push('paths');
  if (lacks.length === 0) return 'with rule headers';
  if (mayRead && isDownload(req)) return 'without rule headers';
  if (rule.readOnly)
    throw new RuleDenial(
      lacks,
      '--allow-host allows only GET, HEAD and a git fetch. For more, add a rule to --egress.',
    );
  const what = lacks[0] === 'methods' ? method : 'this path';
  throw new RuleDenial(lacks, `The rule for ${rule.host} does not allow ${what}. See its "${lacks[0]}".`);
}

/** The client's headers that are safe to pass on, with the rule's `added` headers in place of any of the same name. */
export function outgoingHeaders(
  given: IncomingHttpHeaders,
  target: Target,
  added: Record<string, string>,
  hasSecrets: boolean,
): IncomingHttpHeaders {
  // Some servers read an underscore as a hyphen, so names are compared with hyphens.
  const hyphenated = (name: string): string => name.replaceAll('_', '-');
  const replaced = Object.keys(added).map(hyphenated);
  const isDropped = (name: string): boolean =>
    HOP_BY_HOP.test(name) || OVERRIDES.test(name) || replaced.includes(name) || name === 'expect';
  const kept = Object.entries(given).filter(([name]) => !isDropped(hyphenated(name)));
  return {
    ...Object.fromEntries(kept),
    // By default Node does not frame the body of a GET. The host would read such a body as a second, unchecked request.
    ...(given['transfer-encoding'] && { 'transfer-encoding': 'chunked' }),
    // A response is searched for secrets, which can be masked only if it is not compressed.
    ...(hasSecrets && { 'accept-encoding': 'identity' }),
    ...added,
    host: authorityOf(target).replace(/:443$/, ''),
  };
}

/** The response's headers with secrets masked, as the flat list of names and values that `writeHead` takes. */
export function responseHeaders({ rawHeaders }: IncomingMessage, mask: SecretMask): string[] {
  const passed: string[] = [];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = rawHeaders[index] ?? '';
    const value = rawHeaders[index + 1] ?? '';
    if (!isDroppedFromResponse(name.toLowerCase())) passed.push(mask.text(name), mask.text(value));
  }
  return passed;
}

/**
 * alt-svc offers HTTP/2 or HTTP/3, which the tunnel does not carry. x-llm-proxy-error marks the gateway's own answers,
 * and a host must not forge it.
 */
const isDroppedFromResponse = (name: string): boolean =>
  HOP_BY_HOP.test(name) || name === 'alt-svc' || name === 'x-llm-proxy-error';
