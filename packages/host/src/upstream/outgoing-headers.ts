import type { IncomingHttpHeaders } from 'node:http';
import { betasFor } from '@llm-proxy/base';
import { CLIENT_HEADERS, KEY_HEADERS } from '../admit/request-headers.ts';
import { billingIdentity, type ProxySettings, type UpstreamKind } from '../settings.ts';

/** Anthropic requires `anthropic-version`, so this is sent when the client gave none. */
const ANTHROPIC_VERSION = '2023-06-01';

/** Keys that must be sent as Bearer tokens: Anthropic's and Google's OAuth tokens, and the JWTs of Azure's Entra. */
const IS_TOKEN = /^(sk-ant-oat|ya29\.|eyJ[\w-]+\.[\w-]+\.)/;

/** Adds the key, and what the provider requires beside it. */
export function authorise(headers: Record<string, string>, kind: UpstreamKind, key: string): Record<string, string> {
  if (KEY_HEADERS[kind] === 'authorization' || IS_TOKEN.test(key)) headers.authorization = `Bearer ${key}`;
  else headers[KEY_HEADERS[kind]] = key;
  if (kind !== 'anthropic') return headers;
  headers['anthropic-version'] ??= ANTHROPIC_VERSION;
  const betas = betasFor(key, headers['anthropic-beta']);
  if (betas) headers['anthropic-beta'] = betas;
  return headers;
}

/** What ties LiteLLM's spend row to the log. */
export interface CallIdentity {
  callId: string;
  /** The hash of the call's `request` record, and so of the log up to there. */
  auditHash: string;
}

export type HeaderBuilder = (client: IncomingHttpHeaders, call: CallIdentity, key: string) => Record<string, string>;

/** Builds each call's headers from nothing: first the listed ones from the client, then the proxy's own over them. */
export function headerBuilder(settings: ProxySettings): HeaderBuilder {
  const { kind } = settings.upstream;
  const passed = [...CLIENT_HEADERS, ...settings.allow.headers].filter(
    (name) => kind === 'litellm' || !name.startsWith('x-litellm-'),
  );
  const own: Record<string, string> = {
    ...settings.upstream.headers,
    // The reply has to be read, to mask the key and to meter it.
    'accept-encoding': 'identity',
    ...(kind === 'litellm' && {
      // LiteLLM 1.108.22 prefers the customer header to the end-user one, so both are set.
      'x-litellm-end-user-id': billingIdentity(settings),
      'x-litellm-customer-id': billingIdentity(settings),
      ...(settings.tags?.length && { 'x-litellm-tags': settings.tags.join(',') }),
    }),
  };
  return (client, { callId, auditHash }, key) => {
    const headers: Record<string, string> = {};
    for (const name of passed) {
      const value = client[name];
      if (typeof value === 'string') headers[name] = value;
    }
    if (kind === 'litellm') {
      const metadata = { run_id: settings.runId, attempt: settings.attempt, audit_hash: auditHash };
      headers['x-litellm-call-id'] = callId;
      headers['x-litellm-spend-logs-metadata'] = JSON.stringify(metadata);
    }
    return authorise(Object.assign(headers, own), kind, key);
  };
}
