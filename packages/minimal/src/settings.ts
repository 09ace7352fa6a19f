import { cleanSecret, parseDuration, parseWhole, quoted, setting, UsageError, type Environment } from '@llm-proxy/base';

export interface Settings {
  upstream: URL;
  key: string;
  auth: Record<string, string>;
  model: string | undefined;
  timeoutMs: number;
  port: number;
}

export function readSettings(env: Environment): Settings {
  const required = (name: string, what: string): string => {
    const value = setting(env, name);
    if (value === undefined) throw new UsageError(`${name} is not set. Set it to ${what}.`);
    return value;
  };
  const upstream = parseBase(required('PROXY_UPSTREAM_BASE', "the API's base URL, such as https://api.anthropic.com"));
  const key = cleanSecret(required('PROXY_API_KEY', 'the key'), 'PROXY_API_KEY');

  // Anthropic refuses an API key sent as a Bearer token, but wants OAuth tokens that way, as do most other providers.
  const needsOwnHeader = upstream.hostname === 'api.anthropic.com' && !key.startsWith('sk-ant-oat');
  const style = setting(env, 'PROXY_AUTH_STYLE')?.toLowerCase() ?? (needsOwnHeader ? 'x-api-key' : 'bearer');
  if (style !== 'bearer' && style !== 'x-api-key')
    throw new UsageError(`PROXY_AUTH_STYLE must be bearer or x-api-key; got ${quoted(style)}.`);

  return {
    upstream,
    key,
    auth: style === 'bearer' ? { authorization: `Bearer ${key}` } : { 'x-api-key': key },
    model: setting(env, 'PROXY_DEFAULT_MODEL'),
    timeoutMs: parseDuration(setting(env, 'PROXY_TIMEOUT') ?? 30, 'PROXY_TIMEOUT'),
    port: parseWhole(setting(env, 'PROXY_PORT') ?? 9000, 'PROXY_PORT', 1, 65535),
  };
}

function parseBase(text: string): URL {
  if (/^https?:\/\/[^\s@?#/][^\s@?#]*$/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UsageError(
    'PROXY_UPSTREAM_BASE must be an http(s) URL with no user, password or query, such as https://api.anthropic.com.',
  );
}
