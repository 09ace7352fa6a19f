import type { AuditRecord, Limits, Spend } from '@llm-proxy/audit';
import { StoredResponses } from '../admit/ways-out/stored-responses.ts';
import { knownSpend } from './bill.ts';
import { addSpend } from './budget.ts';
import { RequestLimits } from './request-limits.ts';

/** What a run has used up, read back from its log, so that starting it again resets nothing. */
export class History {
  readonly requests: RequestLimits;
  readonly stored = new StoredResponses();
  private settled: Spend = { tokens: 0, costUsd: 0 };
  /** The reservations of the calls that have no `response` record, by call id. */
  private readonly unanswered = new Map<string, Spend>();

  constructor(limits: Limits) {
    this.requests = new RequestLimits(limits);
  }

  add(record: AuditRecord): void {
    if (record.type === 'request') {
      this.requests.count(Date.parse(record.time));
      if (record.reserved) this.unanswered.set(record.callId, record.reserved);
    } else if (record.type === 'response') {
      const spend = record.charged ?? knownSpend(record);
      this.unanswered.delete(record.callId);
      this.settled = addSpend(this.settled, spend);
      this.stored.add(record.stored ?? [], spend.tokens);
    }
  }

  /** A call that was in flight at a crash counts for all that it reserved. */
  get spent(): Spend {
    return [...this.unanswered.values()].reduce(addSpend, this.settled);
  }
}
