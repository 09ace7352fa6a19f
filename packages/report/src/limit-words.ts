import type { Limits, UpdateEntry } from '@llm-proxy/audit';
import { count, dollars, plural } from './format.ts';

export function limitWords({ maxCost, maxTokens, maxRequests, ratePerMinute, models }: Limits): string {
  const set = [
    maxCost !== undefined && dollars(maxCost),
    maxTokens !== undefined && plural(maxTokens, 'token'),
    maxRequests !== undefined && plural(maxRequests, 'request'),
    ratePerMinute !== undefined && `${count(ratePerMinute)} a minute`,
    models && `only ${models.join(' or ')}`,
  ].filter(Boolean);
  return set.length > 0 ? `limits: ${set.join(', ')}` : 'no limits';
}

export function updateWords({ limits, endsAt, allowHosts }: Omit<UpdateEntry, 'type'>): string {
  const hosts = allowHosts.length > 0 && `may also read from ${allowHosts.join(', ')}`;
  return [limitWords(limits), endsAt && `ends at ${endsAt}`, hosts].filter(Boolean).join('; ');
}
