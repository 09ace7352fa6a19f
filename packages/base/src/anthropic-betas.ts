const OAUTH_BETA = 'oauth-2025-04-20';

/** The `anthropic-beta` to send with a key. Anthropic takes an OAuth token only together with the OAuth beta. */
export function betasFor(key: string, given: string | undefined): string | undefined {
  if (!key.startsWith('sk-ant-oat') || given?.split(',').some((beta) => beta.trim() === OAUTH_BETA)) return given;
  return given ? `${given},${OAUTH_BETA}` : OAUTH_BETA;
}
