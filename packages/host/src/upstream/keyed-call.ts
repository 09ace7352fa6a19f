import type { IncomingMessage } from 'node:http';
import { describeError, type Keyring } from '@llm-proxy/base';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { UpstreamCall } from './forwarder.ts';

const noKey = (error: unknown): never => {
  throw new Refusal('key_command_failed', `The host has no key, because ${describeError(error)}`, NO_RETRY);
};

/** Sends a call with the run's key. A 401 is not billed, so where keys can be renewed it is sent once more with a new one. */
export function keyedCall(keys: Keyring, send: (key: string) => UpstreamCall): UpstreamCall {
  const first = keys.current();
  if (typeof first === 'string' && !keys.canRenew) return send(first);

  let inFlight: UpstreamCall | undefined;
  let cancelled = false;
  const attempt = (key: string): Promise<IncomingMessage> => {
    if (cancelled) throw new Error('the call was cancelled');
    inFlight = send(key);
    return inFlight.response;
  };
  const respond = async (): Promise<IncomingMessage> => {
    const key = typeof first === 'string' ? first : await first.catch(noKey);
    const response = await attempt(key);
    if (response.statusCode !== 401) return response;

    const refused = inFlight;
    inFlight = undefined;
    response.on('error', () => {});
    const renewed = await keys.renew(key).catch((error: unknown) => {
      refused?.cancel();
      return noKey(error);
    });
    if (renewed === key && !cancelled) {
      keys.didNotHelp();
      inFlight = refused;
      return response;
    }
    refused?.cancel();
    const second = await attempt(renewed);
    if (second.statusCode === 401) keys.didNotHelp();
    return second;
  };
  return {
    response: respond(),
    mayHaveLeft: () => inFlight?.mayHaveLeft() ?? false,
    cancel: () => {
      cancelled = true;
      inFlight?.cancel();
    },
  };
}
