import type { Agent as HttpAgent, AgentOptions } from 'node:http';
import { Agent } from 'node:https';
import { outerProxyFor } from '@llm-proxy/base';
import { HttpsProxyAgent } from 'https-proxy-agent';

export function tlsAgent(url: URL, options: AgentOptions): HttpAgent {
  const proxy = outerProxyFor(url);
  if (!proxy) return new Agent(options);
  // The agent otherwise guesses the protocol from the call stack, and then fails to reuse its connections.
  return Object.assign(new HttpsProxyAgent(proxy, options), { protocol: 'https:', isSecureEndpoint: () => true });
}
