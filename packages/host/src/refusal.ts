import type { RefusalEntry } from '@llm-proxy/audit';

/** Every reason for which the proxy answers a call itself, with its status. */
const STATUS = {
  malformed_request: 400,
  invalid_body: 400,
  invalid_model: 400,
  remote_media: 400,
  foreign_response_id: 400,
  hosted_tool_only: 400,
  field_not_supported: 400,
  // On 402 both Claude Code and Codex show our message and stop.
  cost_limit: 402,
  token_limit: 402,
  request_limit: 402,
  model_unpriced: 402,
  model_not_allowed: 403,
  route_not_allowed: 404,
  method_not_allowed: 405,
  request_timeout: 408,
  body_too_large: 413,
  encoding_not_supported: 415,
  upgrade_not_supported: 426,
  rate_limit: 429,
  headers_too_large: 431,
  internal_error: 500,
  upstream_unreachable: 502,
  upstream_cut: 502,
  upstream_rejected_key: 401,
  // These come of asking for prices, and carry the upstream's own status.
  key_budget_spent: 422,
  team_budget_spent: 422,
  tag_budget_spent: 422,
  customer_budget_spent: 422,
  other_budget_spent: 422,
  key_blocked: 401,
  key_expired: 401,
  key_model_denied: 403,
  key_rate_limited: 429,
  key_rejected: 401,
  provider_key_rejected: 401,
  // These have a status of their own.
  budget_held: 503,
  key_command_failed: 502,
  audit_unavailable: 503,
  too_busy: 503,
  stopping: 503,
  upstream_timeout: 504,
  prices_too_slow: 504,
} as const;

const MAX_SUBJECT_LENGTH = 128;

type Subject = Pick<RefusalEntry, 'method' | 'path' | 'tool'>;

export type RefusalCode = keyof typeof STATUS;

/** One decision, which feeds the reply and the log alike. It is thrown, but is no Error: a flood needs no stack traces. */
export class Refusal {
  /** What the record says besides the code. */
  subject: Subject = {};

  constructor(
    readonly code: RefusalCode,
    readonly message: string,
    readonly headers: Record<string, string> = {},
    readonly status: number = STATUS[code],
  ) {}

  /** The sandbox chose these words, so the record takes them short and in plain ASCII. */
  about(subject: Subject): this {
    const fit = (text: string): string => text.slice(0, MAX_SUBJECT_LENGTH).replace(/[^!-~]/g, '?');
    this.subject = Object.fromEntries(Object.entries(subject).map(([name, text]) => [name, fit(text)]));
    return this;
  }
}

export const NO_RETRY = { 'x-should-retry': 'false' };

/** Waiting cures none of these. */
export const isSpent = ({ code }: Refusal): boolean => /^(cost|token|request)_limit$|_budget_spent$/.test(code);
