import type { IncomingMessage } from 'node:http';
import { describeError, keyVerdictOf, type Keyring } from '@llm-proxy/base';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { UpstreamCall } from './forwarder.ts';
import { repeatedCall } from './repeated-call.ts';

const refuseWithoutKey = (error: unknown): never => {
  throw new Refusal('key_command_failed', `The proxy has no key, because ${describeError(error)}`, NO_RETRY);
};

/**
 * Sends a call with the run's key. If the key proves stale, nothing was billed, so the call is sent again with a new
 * key.
 */
export function keyedCall(keys: Keyring, send: (key: string) => UpstreamCall): UpstreamCall {
  const currentKey = keys.current();
  if (typeof currentKey === 'string' && !keys.canRenew) return send(currentKey);

  return repeatedCall(async (attempt): Promise<IncomingMessage> => {
    const key = typeof currentKey === 'string' ? currentKey : await currentKey.catch(refuseWithoutKey);
    const response = await attempt(() => send(key));
    const firstVerdict = await keyVerdictOf(response);
    const renewed = await keys.afterReply(key, firstVerdict).catch(refuseWithoutKey);
    if (renewed === undefined) return response;
    const secondResponse = await attempt(() => send(renewed));
    const verdict = await keyVerdictOf(secondResponse);
    if (verdict === 'accepted') keys.confirmRenewal();
    if (verdict === 'blocked') await keys.afterReply(renewed, verdict);
    return secondResponse;
  });
}
