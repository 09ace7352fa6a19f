import type { IncomingHttpHeaders } from 'node:http';
import { CLIENT_HEADERS } from '../admit/request-headers.ts';
import { billingIdentity, type HostSettings, type UpstreamKind } from '../settings.ts';

/** Anthropic requires the header, so this stands in when a client sends none. */
export const ANTHROPIC_VERSION = '2023-06-01';

export function authHeader(kind: UpstreamKind, key: string): Record<string, string> {
  // Anthropic takes API keys in its own header, and as Bearer its OAuth tokens and, on Azure, Entra's JWTs.
  return kind === 'anthropic' && !/^(sk-ant-oat|eyJ[\w-]+\.[\w-]+\.)/.test(key)
    ? { 'x-api-key': key }
    : { authorization: `Bearer ${key}` };
}

export type HeaderBuilder = (client: IncomingHttpHeaders, callId: string, key: string) => Record<string, string>;

/** Builds each call's headers from nothing: the listed ones from the client, then the host's own. */
export function headerBuilder(settings: HostSettings): HeaderBuilder {
  const { kind } = settings.upstream;
  const passed = [...CLIENT_HEADERS, ...settings.allow.headers].filter(
    (name) => kind === 'litellm' || !name.startsWith('x-litellm-'),
  );
  const own: Record<string, string> = {
    ...settings.upstream.headers,
    // The reply has to be read, to mask the key and to meter it.
    'accept-encoding': 'identity',
    ...(kind === 'litellm' && {
      // LiteLLM prefers the customer header to the end-user one, so both are set.
      'x-litellm-end-user-id': billingIdentity(settings),
      'x-litellm-customer-id': billingIdentity(settings),
      'x-litellm-spend-logs-metadata': JSON.stringify({ run_id: settings.runId, attempt: settings.attempt }),
      ...(settings.tags?.length && { 'x-litellm-tags': settings.tags.join(',') }),
    }),
  };
  return (client, callId, key) => {
    const headers: Record<string, string> = {};
    for (const name of passed) {
      const value = client[name];
      if (typeof value === 'string') headers[name] = value;
    }
    if (kind === 'litellm') headers['x-litellm-call-id'] = callId;
    if (kind === 'anthropic') headers['anthropic-version'] ??= ANTHROPIC_VERSION;
    return Object.assign(headers, own, authHeader(kind, key));
  };
}
