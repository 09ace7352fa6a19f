// An outer proxy is the HTTP CONNECT proxy, such as a company's, through which this machine reaches the network.
import { Agent as HttpAgent, type AgentOptions } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { parseProxyUrl } from './proxy-url.ts';

/** The outer proxy that this process's HTTPS_PROXY and NO_PROXY choose for a URL. */
export function proxyFor(url: URL): URL | undefined {
  const given = (process.env.https_proxy || process.env.HTTPS_PROXY)?.trim();
  return given && getProxyForUrl(`https://${url.host}`) ? parseProxyUrl(given, 'HTTPS_PROXY') : undefined;
}

/** An HTTP agent that reaches an http(s) URL, through an HTTP CONNECT proxy if there is one. */
export function agentFor(url: URL, options: AgentOptions, proxy = proxyFor(url)): HttpAgent {
  const secure = url.protocol === 'https:';
  if (!proxy) return secure ? new HttpsAgent(options) : new HttpAgent(options);
  // https-proxy-agent otherwise guesses the protocol from the call stack, and then fails to reuse its connections.
  return Object.assign(new HttpsProxyAgent(proxy, options), { protocol: url.protocol, isSecureEndpoint: () => secure });
}
