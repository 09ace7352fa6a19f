// Tells from an upstream's error why it turned a call down. The wording matched here is that of LiteLLM 1.108.22.
import { CAUSES, type Cause } from '@llm-proxy/audit';
import { keyVerdict } from '@llm-proxy/base';
import { NO_RETRY, Refusal, type RefusalCode } from '../refusal.ts';

/** Whether a reply may be about our key. Such a reply is read before any of it is passed to the client. */
export const mayConcernKey = (status: number): boolean => [400, 401, 402, 403, 422, 429].includes(status);

/** LiteLLM's message names a budget's owner first. */
const budgetOf = (owner: string): RegExp =>
  new RegExp(`"(Budget has been exceeded! |ExceededBudget: |LiteLLM )(${owner})`);
const BUDGETS: [RegExp, Cause][] = [
  [budgetOf('Tag='), 'tag_budget_spent'],
  [budgetOf('End ?User'), 'customer_budget_spent'],
  [budgetOf('Team|User=\\S+ in Team'), 'team_budget_spent'],
  [budgetOf('User|Project|Organization|Model access|Current cost'), 'other_budget_spent'],
];

export const isSpentUpstream = (cause: Cause | undefined): boolean => cause?.endsWith('_budget_spent') ?? false;

/**
 * Why the upstream turned a call down. It goes by LiteLLM's error types, which an agent's words in a message cannot
 * forge.
 */
export function causeOf(status: number, body: string): Cause {
  const isType = (types: string): boolean => new RegExp(`"type":\\s*"(${types})"`).test(body);
  if (status >= 500) return 'upstream_failed';
  if (isType('budget_exceeded')) return BUDGETS.find(([owner]) => owner.test(body))?.[1] ?? 'key_budget_spent';
  const verdict = keyVerdict(status, body);
  if (verdict === 'blocked') return 'key_blocked';
  if (isType('expired_key') || (verdict === 'stale' && /expired/i.test(body))) return 'key_expired';
  if (isType('\\w*model_access_denied')) return 'key_model_denied';
  // Without a database, this is how LiteLLM answers any key but its own.
  if (isType('no_db_connection|token_not_found_in_db')) return 'key_rejected';
  if (/"reason":\s*"API_KEY_\w+"/.test(body)) return 'key_rejected';
  if (status === 401) return /litellm\.AuthenticationError/.test(body) ? 'provider_key_rejected' : 'key_rejected';
  if (status === 403 && /key|token|auth|credential|bearer/i.test(body)) return 'key_rejected';
  if (status !== 429) return 'request_rejected';
  // LiteLLM gives a provider's rate limit the same type as a key's, but adds the name of its own exception.
  const isProviderLimit = /litellm\.RateLimitError/.test(body);
  const isKeyLimit = !isProviderLimit && (isType('throttling_error') || /api_key: /.test(body));
  return isKeyLimit ? 'key_rate_limited' : 'rate_limited';
}

export const isAboutKey = (cause: Cause): cause is Cause & RefusalCode => /key_|budget_/.test(cause);

export function explainCause(cause: Cause, status: number): string {
  const { what, cure } = CAUSES[cause];
  return `The upstream answered ${status}: ${what}. On the host, ${cure}.`;
}

/** Replaces an upstream's reply about our key, since that can quote the key's last characters, alias and spend. */
export function keyRefusal(
  cause: Cause,
  status: number,
  headers: Record<string, string>,
  code: RefusalCode = 'upstream_rejected_key',
): Refusal {
  // `budget_held` is a 503, since every client tries again after that. Codex 0.177.3 does not after a 429.
  if (cause === 'budget_held') return new Refusal(cause, explainCause(cause, status), { 'retry-after': '2' });
  const retryAfterHeaders = Object.entries(headers).filter(([name]) => name.startsWith('retry-after'));
  const retry = cause === 'key_rate_limited' ? Object.fromEntries(retryAfterHeaders) : NO_RETRY;
  return new Refusal(code, explainCause(cause, status), retry, status);
}
