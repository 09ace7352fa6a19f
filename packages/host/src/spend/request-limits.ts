import type { Limits } from '@llm-proxy/audit';
import { NO_RETRY, Refusal } from '../refusal.ts';

const MINUTE_MS = 60_000;

/** `--max-requests`, and `--rate` over a sliding minute. */
export class RequestLimits {
  private total = 0;
  /** The times of the last minute's calls, oldest first. Kept only while there is a rate. */
  private readonly recent: number[] = [];

  constructor(private readonly limits: Limits) {}

  check(now: number): void {
    const { maxRequests = Infinity, ratePerMinute } = this.limits;
    if (this.total >= maxRequests) {
      throw new Refusal(
        'request_limit',
        `This run's budget is spent: it has made its ${maxRequests} ${maxRequests === 1 ? 'request' : 'requests'}.`,
        NO_RETRY,
      );
    }
    if (ratePerMinute === undefined) return;
    const oldestTime = this.recent.at(-ratePerMinute) ?? -Infinity;
    const waitMs = oldestTime + MINUTE_MS - now;
    // A wait of over a minute means that the clock was set back.
    if (waitMs > 0 && waitMs <= MINUTE_MS) {
      const message = `This run may make ${ratePerMinute} requests a minute. Wait.`;
      throw new Refusal('rate_limit', message, { 'retry-after': String(Math.ceil(waitMs / 1000)) });
    }
  }

  count(time: number): void {
    this.total++;
    if (this.limits.ratePerMinute === undefined) return;
    this.recent.push(time);
    while ((this.recent[0] ?? time) <= time - MINUTE_MS) this.recent.shift();
  }
}
