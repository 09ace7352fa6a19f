import { request, type Agent, type IncomingMessage } from 'node:http';
import { decodeResponse } from '@llm-proxy/base';
import type { Payload } from '../apis/reading.ts';
import { readBody } from '../read-body.ts';
import type { Upstream } from '../settings.ts';
import { whenProxyRefuses } from './forwarder.ts';
import { ANTHROPIC_VERSION, authHeader } from './outgoing-headers.ts';

const TIMEOUT_MS = 8000;
const MAX_BYTES = 64 * 1024 * 1024;

export type UpstreamGet = (path: string) => Promise<{ status: number; json: Payload }>;

/** The host's own questions to the upstream, such as its prices. No client's words go into these. */
export function upstreamGetter({ kind, url, socketPath }: Upstream, key: string, agent: Agent): UpstreamGet {
  const headers = { ...authHeader(kind, key), ...(kind === 'anthropic' && { 'anthropic-version': ANTHROPIC_VERSION }) };
  return async (path) => {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        const defaultPort = url.startsWith('https:') ? 443 : 80;
        const outgoing = request(url + path, { agent, socketPath, headers, signal, defaultPort }, resolve);
        whenProxyRefuses(outgoing.on('error', reject).end(), reject);
      });
      const bytes = await readBody(decodeResponse(response), (size) => {
        if (size > MAX_BYTES) throw new Error(`its answer to ${path} is over 64 MiB`);
      });
      return { status: response.statusCode ?? 0, json: parseOrNothing(bytes) };
    } catch (error) {
      throw signal.aborted ? new Error(`no answer in ${TIMEOUT_MS / 1000} s`) : error;
    }
  };
}

function parseOrNothing(bytes: Buffer): Payload {
  try {
    return JSON.parse(bytes.toString()) as Payload;
  } catch {
    return undefined;
  }
}
