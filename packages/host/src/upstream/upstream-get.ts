import { request, type Agent, type IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { decodeResponse, errorCode, whenProxyRefuses, type Keyring } from '@llm-proxy/base';
import { payloadIn, type Payload } from '../apis/reading.ts';
import { readBody } from '../read-body.ts';
import type { Upstream } from '../settings.ts';
import type { UpstreamCall } from './forwarder.ts';
import { keyedCall } from './keyed-call.ts';
import { authorise } from './outgoing-headers.ts';

const TIMEOUT_MS = 8000;
const FIRST_PAUSE_MS = 200;
const MAX_BYTES = 64 * 1024 * 1024;

/** With `renewsKey`, a 401 has the key renewed. Omit it for a route whose 401 may only mean "administrators only". */
export type UpstreamGet = (path: string, renewsKey?: boolean) => Promise<{ status: number; json: Payload }>;

export interface RetryPolicy {
  timeoutMs: number;
  /** How often a temporary failure is tried again. */
  repeats: number;
  stop?: AbortSignal;
}

export const isTemporary = (status: number): boolean => [429, 502, 503, 504].includes(status);

/**
 * Makes the proxy's own requests to the upstream, as for prices. Of what a client sent, only a model's name goes in.
 */
export function upstreamGetter(
  upstream: Upstream,
  keys: Keyring,
  agent: Agent,
  { timeoutMs, repeats, stop }: RetryPolicy = { timeoutMs: TIMEOUT_MS, repeats: 0 },
): UpstreamGet {
  const { kind, url, socketPath } = upstream;
  const defaultPort = url.startsWith('https:') ? 443 : 80;
  const getOnce: UpstreamGet = async (path, renewsKey = false) => {
    let signal: AbortSignal | undefined;
    const send = (key: string): UpstreamCall => {
      stop?.throwIfAborted();
      signal = AbortSignal.timeout(timeoutMs);
      const headers = authorise({ ...upstream.headers }, kind, key);
      const outgoing = request(url + path, { agent, socketPath, headers, signal, defaultPort });
      const response = new Promise<IncomingMessage>((resolve, reject) => {
        outgoing.on('response', resolve).on('error', reject).end();
        whenProxyRefuses(outgoing, reject);
      });
      return { response, mayHaveLeft: () => true, cancel: () => outgoing.destroy() };
    };
    try {
      const call = renewsKey ? keyedCall(keys, send) : send(await keys.current());
      const response = await call.response;
      const bytes = await readBody(decodeResponse(response), (size) => {
        if (size > MAX_BYTES) throw new Error(`its answer to ${path} is over 64 MiB`);
      });
      return { status: response.statusCode ?? 0, json: payloadIn(bytes.toString()) };
    } catch (error) {
      throw signal?.aborted && error instanceof Error ? new Error(`no answer in ${timeoutMs / 1000} s`) : error;
    }
  };
  return async (path, renewsKey) => {
    for (let tries = 0; tries < repeats; tries++) {
      const reply = await getOnce(path, renewsKey).catch((error: unknown) => {
        if (errorCode(error) !== 'ECONNRESET') throw error;
      });
      if (reply && !isTemporary(reply.status)) return reply;
      // The pause is random, so that runs that started together do not all try again together.
      const pauseMs = FIRST_PAUSE_MS * 2 ** tries * (1 + Math.random());
      await delay(pauseMs, undefined, { signal: stop });
    }
    return getOnce(path, renewsKey);
  };
}
