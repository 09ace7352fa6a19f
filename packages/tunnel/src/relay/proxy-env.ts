export const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

export const CA_VARIABLES = [
  'SSL_CERT_FILE',
  'NODE_EXTRA_CA_CERTS',
  'REQUESTS_CA_BUNDLE',
  'CURL_CA_BUNDLE',
  'GIT_SSL_CAINFO',
  'PIP_CERT',
  'CARGO_HTTP_CAINFO',
  'AWS_CA_BUNDLE',
  // These override a cafile in an npmrc, for npm, pnpm and Yarn 1.
  'npm_config_cafile',
  'pnpm_config_cafile',
];

/**
 * The variables that send a child's HTTPS through the tunnel. HTTP_PROXY is never set, since the tunnel takes CONNECT
 * only.
 */
export function proxyEnv(port: number, caBundlePath: string, noProxy: string[]): Record<string, string> {
  const url = `http://127.0.0.1:${port}`;
  const direct = noProxy.join(',');
  return {
    HTTPS_PROXY: url,
    https_proxy: url,
    NO_PROXY: direct,
    no_proxy: direct,
    // Node's fetch ignores HTTPS_PROXY without it.
    NODE_USE_ENV_PROXY: '1',
    ...Object.fromEntries(CA_VARIABLES.map((name) => [name, caBundlePath])),
  };
}
