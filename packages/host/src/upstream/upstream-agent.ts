import { Agent } from 'node:http';
import { KEEP_ALIVE } from './forwarder.ts';

/** The pool of kept-alive connections to the upstream. TLS and proxy support are loaded only when they are used. */
export async function upstreamAgent(url: URL): Promise<Agent> {
  return url.protocol === 'http:' ? new Agent(KEEP_ALIVE) : (await import('./tls-agent.ts')).agentFor(url, KEEP_ALIVE);
}
