import type { UpstreamKind } from '../settings.ts';

/** The only headers of the client that reach the upstream, apart from those of --allow-header. */
export const CLIENT_HEADERS = [
  'accept',
  'user-agent',
  'anthropic-version',
  'anthropic-beta',
  'openai-beta',
  // Tells the provider that Codex (0.177.3) put its tools in `input`.
  'x-openai-internal-codex-responses-lite',
];

const HARMLESS_LITELLM_HEADERS = /^x-litellm-(tags|trace-id|session-id|timeout|stream-timeout)$/;
const CREDENTIAL_OR_PAYER =
  /^(x-litellm-|x-mcp-|openai-(organization|project)$|anthropic-(user-profile|workspace)-id$|cookie$)|authorization$|(api|subscription)-key$/;
const FRAMING_OR_ROUTE =
  /^(content-|proxy-|x-http-method|x-(original|rewrite)-ur|(host|connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|accept-encoding|range)$)/;

/** Whether `--allow-header` may name this header. Underscores count as hyphens, as they do on some servers. */
export function canAllowHeader(name: string): boolean {
  const plain = name.toLowerCase().replaceAll('_', '-');
  return HARMLESS_LITELLM_HEADERS.test(plain) || !(CREDENTIAL_OR_PAYER.test(plain) || FRAMING_OR_ROUTE.test(plain));
}

export const KEY_HEADERS: Record<UpstreamKind, string> = {
  litellm: 'authorization',
  openai: 'authorization',
  anthropic: 'x-api-key',
  gemini: 'x-goog-api-key',
};

const IDENTITY = /^x-litellm-(api-key|end-user-id|customer-id|call-id|spend-logs-metadata|tags)$/;

/**
 * Whether `--upstream-header` may set this header. `Authorization` may be set where the key goes in another header,
 * since a gateway in front of Anthropic may need it.
 */
export function canSetHeader(name: string, kind: UpstreamKind): boolean {
  const plain = name.toLowerCase().replaceAll('_', '-');
  return plain !== KEY_HEADERS[kind] && !IDENTITY.test(plain) && !FRAMING_OR_ROUTE.test(plain);
}
