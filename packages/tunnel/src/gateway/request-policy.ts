import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { authorityOf, type SecretMask } from '@llm-proxy/base';
import type { Rule } from '../rules/rule.ts';
import { Denial, parseAuthority, type Target } from '../wire/connect-head.ts';

const HOP_BY_HOP = /^(connection|keep-alive|te|trailer|transfer-encoding|upgrade|proxy-.*)$/;
/** With these a server could be made to act on another host, path or method than the one that was checked. */
const OVERRIDES =
  /^(forwarded|x-(forwarded-(host|server|prefix|uri)|host|(original|rewrite)-(url|uri|host)|(http-)?method(-override)?))$/;

/** A request that its rule does not allow, with the rule's keys that stand in the way. */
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

/** What holds under any rule. */
export function admitRequest(req: IncomingMessage, target: Target): void {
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
  // It exists to echo the request's headers.
  if (method === 'TRACE') throw new Denial(403, 'method_not_allowed', 'TRACE never passes.');
  // Any other protocol would carry requests that no rule sees.
  if (isUpgrade(req) && (method !== 'GET' || req.headers.upgrade?.toLowerCase() !== 'websocket'))
    throw new Denial(403, 'upgrade_not_allowed', 'The only upgrade that passes is to a WebSocket.');
}

/** What `--allow-host` lets through: a download, or git's request for objects. */
function isReading(req: IncomingMessage): boolean {
  const { method, url = '' } = req;
  if (method === 'GET' || method === 'HEAD') return !hasBody(req) && !isUpgrade(req);
  return (
    method === 'POST' &&
    /^(\/[\w~@+-][\w~@+.-]*|\/\.\w[\w.-]*)*\/git-upload-pack$/.test(url) &&
    req.headers['content-type'] === 'application/x-git-upload-pack-request'
  );
}

/** Says whether the request goes by the rule, with its headers, or bare as a reading. Throws if it may do neither. */
export function admitByRule(
  req: IncomingMessage,
  { rule, allowsPath }: { rule: Rule; allowsPath: (path: string) => boolean },
  mayRead: boolean,
): 'by rule' | 'bare' {
  const { method = '', url = '' } = req;
  const lacks = [
    ...(rule.readOnly || rule.methods?.includes(method) === false ? (['methods'] as const) : []),
    ...(allowsPath(url.split('?')[0] ?? '') ? [] : (['paths'] as const)),
  ];
  if (lacks.length === 0) return 'by rule';
  if (mayRead && isReading(req)) return 'bare';
  if (rule.readOnly)
    throw new RuleDenial(
      lacks,
      '--allow-host allows only GET, HEAD and a git fetch. For more, add a rule to --egress.',
    );
  const what = lacks[0] === 'methods' ? method : 'this path';
  throw new RuleDenial(lacks, `The rule for ${rule.host} does not allow ${what}. See its "${lacks[0]}".`);
}

export function outgoingHeaders(
  given: IncomingHttpHeaders,
  target: Target,
  added: Record<string, string>,
  isChecked: boolean,
): IncomingHttpHeaders {
  // Some servers read an underscore as a hyphen.
  const plain = (name: string): string => name.replaceAll('_', '-');
  const replaced = Object.keys(added).map(plain);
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
    ...(isChecked && { 'accept-encoding': 'identity' }),
    ...added,
    host: authorityOf(target).replace(/:443$/, ''),
  };
}

/** Names and values in turn, as `writeHead` takes them. */
export function responseHeaders({ rawHeaders }: IncomingMessage, mask: SecretMask): string[] {
  return rawHeaders.flatMap((name, index) => {
    const lower = name.toLowerCase();
    // The tunnel carries neither HTTP/2 nor HTTP/3, which alt-svc offers.
    if (index % 2 === 1 || HOP_BY_HOP.test(lower) || lower === 'alt-svc' || lower === 'x-llm-proxy-error') return [];
    return [mask.text(name), mask.text(rawHeaders[index + 1] ?? '')];
  });
}
