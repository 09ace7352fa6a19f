import { Agent } from 'node:http';
import { KEEP_ALIVE } from './forwarder.ts';

/** The pool of kept-alive connections to the upstream. TLS is loaded only when it is used. */
export async function upstreamAgent(url: URL): Promise<Agent> {
  if (url.protocol === 'http:') return new Agent(KEEP_ALIVE);
  const https = await import('node:https');
  return new https.Agent(KEEP_ALIVE);
}
