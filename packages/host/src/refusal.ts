import { updateHint, type RefusalEntry, type RunIdentity } from '@llm-proxy/audit';

/** Every reason for which the proxy answers a call itself, with its status. */
const STATUS = {
  malformed_request: 400,
  invalid_body: 400,
  invalid_model: 400,
  remote_media: 400,
  foreign_response_id: 400,
  hosted_tool_only: 400,
  field_not_supported: 400,
  // On 402 both Claude Code 2.1.352 and Codex 0.177.3 show our message and stop.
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
  // The upstream turned down our key when we asked for prices. The refusal carries the upstream's own status.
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
  // From here on, the status is always the one listed.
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

/**
 * A call that the proxy turns down. The client's reply and the log's record are both made from it.
 * It is thrown, but is not an Error, so that a flood of refused calls builds no stack traces.
 */
export class Refusal {
  /** What the record says besides the code. */
  subject: Subject = {};

  constructor(
    readonly code: RefusalCode,
    readonly message: string,
    readonly headers: Record<string, string> = {},
    readonly status: number = STATUS[code],
  ) {}

  /** The agent chose the subject's text, so the record takes it shortened and in printable ASCII. */
  about(subject: Subject): this {
    const sanitise = (text: string): string => text.slice(0, MAX_SUBJECT_LENGTH).replace(/[^!-~]/g, '?');
    this.subject = Object.fromEntries(Object.entries(subject).map(([name, text]) => [name, sanitise(text)]));
    return this;
  }
}

export const NO_RETRY = { 'x-should-retry': 'false' };

/** Whether the refusal says that a budget or --max-requests is used up, so that trying again cannot help. */
export const isSpent = ({ code }: Refusal): boolean => /^(cost|token|request)_limit$|_budget_spent$/.test(code);

/** The flag of `update` that lifts each refusal. */
const LIFTED_BY: Partial<Record<RefusalCode, string>> = {
  cost_limit: '--max-cost USD',
  token_limit: '--max-tokens N',
  request_limit: '--max-requests N',
  rate_limit: '--rate N/min',
  model_not_allowed: '--model NAME',
};

/** Adds the command that lifts a refusal, if there is one. */
export function withUpdateHint(refusal: Refusal, run: RunIdentity): Refusal {
  const { code, message, headers, status } = refusal;
  const flag = LIFTED_BY[code];
  return flag ? new Refusal(code, `${message} ${updateHint(run, flag)}`, headers, status) : refusal;
}
