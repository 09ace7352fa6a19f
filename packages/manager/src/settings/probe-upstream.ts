import { once } from 'node:events';
import { connect } from 'node:net';
import { describeError } from '@llm-proxy/base';
import type { Upstream } from '@llm-proxy/host';
import { MISSPELT_DEMO } from './upstream.ts';

const PATIENCE_MS = 2000;

/**
 * Returns a warning if LiteLLM takes no connection, since an agent would retry in silence for minutes. It is no error:
 * LiteLLM may still be starting. An https upstream is not tried, as it may lie behind an outer proxy.
 */
export async function probeUpstream({ kind, url }: Upstream): Promise<string | undefined> {
  if (kind !== 'litellm' || !url.startsWith('http:')) return undefined;
  const { hostname, port } = new URL(url);
  const socket = connect({ host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || 80) });
  socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error('no answer in 2 s')));
  try {
    await once(socket, 'connect');
    return undefined;
  } catch (error) {
    const demo = url === MISSPELT_DEMO ? 'write --upstream demo in lower case' : 'try --upstream demo';
    return `LiteLLM cannot be reached at ${url}: ${describeError(error)}. Calls will fail until it can. Start it, name it with --upstream, or ${demo}.`;
  } finally {
    socket.destroy();
  }
}
