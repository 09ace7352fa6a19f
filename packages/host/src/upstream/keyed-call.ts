import type { IncomingMessage } from 'node:http';
import { describeError, keyVerdictOf, type Keyring } from '@llm-proxy/base';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { UpstreamCall } from './forwarder.ts';
import { repeatedCall } from './repeated-call.ts';

const noKey = (error: unknown): never => {
  throw new Refusal('key_command_failed', `The host has no key, because ${describeError(error)}`, NO_RETRY);
};

/** Sends a call with the run's key. One that a stale key fails is not billed, so it is sent once more with a new one. */
export function keyedCall(keys: Keyring, send: (key: string) => UpstreamCall): UpstreamCall {
  const first = keys.current();
  if (typeof first === 'string' && !keys.canRenew) return send(first);

  return repeatedCall(async (attempt): Promise<IncomingMessage> => {
    const key = typeof first === 'string' ? first : await first.catch(noKey);
    const response = await attempt(() => send(key));
    const renewed = await keys.afterReply(key, await keyVerdictOf(response)).catch(noKey);
    if (renewed === undefined) return response;
    const second = await attempt(() => send(renewed));
    const verdict = await keyVerdictOf(second);
    if (verdict === 'accepted') keys.helped();
    if (verdict === 'blocked') await keys.afterReply(renewed, verdict);
    return second;
  });
}
