import type { Upstream, UpstreamKind } from '@llm-proxy/host';
import { UPSTREAM_OPTIONS } from '../options/declared.ts';
import type { ProxyOptions } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import type { Sources } from '../options/sources.ts';
import { resolveUpstreamHeaders } from './upstream-headers.ts';

const DEFAULTS: Record<UpstreamKind, string> = {
  litellm: 'localhost:4000',
  anthropic: 'https://api.anthropic.com',
  openai: 'https://api.openai.com',
  gemini: 'https://generativelanguage.googleapis.com',
};

/** What `Demo` is read as. It could be a real host, so it is not refused. */
export const MISSPELT_DEMO = `http://${DEMO}`;

/** The upstream, and the secrets that its headers hold. */
export function resolveUpstream(options: ProxyOptions, sources: Sources): { upstream: Upstream; secrets: string[] } {
  const { upstreamKind: kind, upstream, upstreamTimeout, upstreamHeaders } = sources.read(UPSTREAM_OPTIONS, options);
  const address = upstream ?? DEFAULTS[kind];
  const { headers, secrets } = resolveUpstreamHeaders(upstreamHeaders, kind, sources.env);
  const url = address === DEMO ? DEMO : upstreamUrl(address, kind);
  return { upstream: { kind, url, silenceMs: upstreamTimeout, headers }, secrets };
}

/** The base to which a route's `/v1/...` is appended. */
function upstreamUrl(given: string, kind: UpstreamKind): string {
  const hasPort = /:\d+(\/|$)/.test(given);
  const isHttps = /:443(\/|$)/.test(given) || (kind !== 'litellm' && !hasPort);
  const url = new URL(given.includes('://') ? given : `${isHttps ? 'https' : 'http'}://${given}`);
  const versionSuffix = kind === 'gemini' ? /\/v1(beta)?$/ : /\/v1$/;
  return url.origin + url.pathname.replace(/\/+$/, '').replace(versionSuffix, '');
}
