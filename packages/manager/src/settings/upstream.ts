import { parseDuration, quoted, setting, UsageError, type Environment } from '@llm-proxy/base';
import { UPSTREAM_KINDS, type Upstream, type UpstreamKind } from '@llm-proxy/host';
import type { ProxyOptions } from '../options/library-types.ts';

export const DEMO = 'demo';

const DEFAULTS: Record<UpstreamKind, string> = {
  litellm: 'localhost:4000',
  anthropic: 'https://api.anthropic.com',
  openai: 'https://api.openai.com',
};

export function resolveUpstream(options: ProxyOptions, env: Environment): Upstream {
  const kind = options.upstreamKind ?? 'litellm';
  if (!UPSTREAM_KINDS.includes(kind)) {
    throw new UsageError(`--upstream-kind must be one of ${UPSTREAM_KINDS.join(', ')}; got ${quoted(kind)}.`);
  }
  const given = options.upstream?.trim() ?? setting(env, 'LITELLM_HOST') ?? DEFAULTS[kind];
  return {
    kind,
    url: given === DEMO ? DEMO : upstreamUrl(given, kind),
    silenceMs: parseDuration(options.upstreamTimeout ?? '15m', '--upstream-timeout'),
  };
}

/** The base to which a route's `/v1/...` is appended. */
function upstreamUrl(given: string, kind: UpstreamKind): string {
  // Neither is repeated in the message, since either may hold a credential.
  if (/[@?#]/.test(given)) {
    throw new UsageError(
      '--upstream (or LITELLM_HOST) must have no user, password, query or fragment. Give the key by --key-file.',
    );
  }
  const secure = /:443(\/|$)/.test(given) || (kind !== 'litellm' && !/:\d+(\/|$)/.test(given));
  const text = given.includes('://') ? given : `${secure ? 'https' : 'http'}://${given}`;
  const url =
    URL.canParse(text) && !/\s|^https?:?(\/(?!\/)|\/\/\/|$)|^https?\/\//.test(given) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol) || /^(\d+$|\/)/.test(given)) {
    throw new UsageError(
      `--upstream (or LITELLM_HOST) must be host:port, an http(s) URL or demo; got ${quoted(given)}.`,
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, '').replace(/\/v1$/, '');
}
