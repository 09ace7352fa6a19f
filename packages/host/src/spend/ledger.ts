import type { RequestEntry, ResponseEntry } from '@llm-proxy/audit';
import { describeError, quoted } from '@llm-proxy/base';
import type { RewrittenBody } from '../admit/request-body.ts';
import { digestOf } from '../admit/ways-out/stored-responses.ts';
import type { Billing } from '../apis/api.ts';
import { newReading, type Reading } from '../apis/reading.ts';
import type { ByteString } from '../json/json-node.ts';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { HostSettings } from '../settings.ts';
import type { Ending, TapFactory } from '../upstream/reply-carrier.ts';
import { billOf, knownSpend, needsPrice, presumedSpend, type Bill } from './bill.ts';
import { Budget, type Grant } from './budget.ts';
import { askFor, needsLimit, withOutputLimit } from './estimate.ts';
import type { History } from './history.ts';
import { allTokens, type Catalogue, type ModelFacts } from './price.ts';
import { meterReply } from './usage-meter.ts';
import { withholdUsage } from './withhold-usage.ts';

/** One billable call, from its reservation to its bill. */
export interface Tab {
  /** The body to send, with its output limit lowered if need be. */
  bytes: ByteString;
  /** What the request record says of the budget. */
  noted: Pick<RequestEntry, 'reserved' | 'outputLimit'>;
  tap: TapFactory;
  /** Settles the call. Without an ending, it never left. */
  close: (ending?: Ending) => Promise<Bill & Partial<Pick<ResponseEntry, 'stored' | 'outcome'>>>;
}

export const notBilled = (): Bill => ({ usage: newReading().usage, costUsd: 0, costSource: 'not_billed' });

/** Meters a run's calls, and keeps them within its budget. */
export class Ledger {
  private readonly budget: Budget;

  constructor(
    private readonly settings: HostSettings,
    private readonly catalogue: Catalogue,
    private readonly history: History,
  ) {
    this.budget = new Budget(settings.limits, history.spent);
  }

  /** May wait for other calls to settle. Resolves with nothing if the client is gone by then. */
  async open(
    body: RewrittenBody,
    billing: Billing,
    storedTokens: number,
    gone: Promise<unknown>,
  ): Promise<Tab | undefined> {
    const reading = newReading();
    const tap = this.tapFor(body, billing, reading);
    if (!body.size) return { bytes: body.bytes, noted: {}, tap, close: (ending) => this.close(body, reading, ending) };

    const facts = await this.factsForBudget(body.model);
    const grant = await this.budget.reserve(askFor(body.size, storedTokens, facts), gone);
    if (!grant) return undefined;
    const lowered = needsLimit(body.size, facts, grant.outputLimit);
    return {
      bytes: lowered ? withOutputLimit(body.bytes, billing, grant.outputLimit) : body.bytes,
      noted: {
        reserved: grant.reserved,
        ...(lowered && { outputLimit: { from: body.size.outputLimit ?? null, to: grant.outputLimit } }),
      },
      tap,
      close: (ending) => this.close(body, reading, ending, grant, facts),
    };
  }

  private tapFor(body: RewrittenBody, billing: Billing, reading: Reading): TapFactory {
    return (headers) => {
      const streamed = headers['content-type']?.includes('text/event-stream') ?? body.stream;
      // On a stream the header is sent before the cost is known.
      const stated = streamed ? NaN : Number(headers['x-litellm-response-cost']);
      if (stated > 0 && Number.isFinite(stated)) reading.costUsd = stated;
      const meter = meterReply(billing, reading, streamed);
      return streamed && body.withholdsUsage ? withholdUsage(meter, reading) : meter;
    };
  }

  private async close(
    body: RewrittenBody,
    reading: Reading,
    ending?: Ending,
    grant?: Grant,
    facts?: ModelFacts,
  ): ReturnType<Tab['close']> {
    if (!ending?.mayBeBilled) {
      if (grant) this.budget.settle(grant, { tokens: 0, costUsd: 0 });
      return notBilled();
    }
    // Before any waiting: the client may already be sending the call that continues this one.
    const stored = reading.storedIds.map(digestOf);
    this.history.stored.add(stored, allTokens(reading.usage));

    if (this.settings.upstream.kind !== 'litellm') reading.costUsd = null;
    const known = facts ?? (needsPrice(reading) ? await this.catalogue(body.model).catch(() => undefined) : undefined);
    const bill = billOf(reading, known?.price);
    if (grant) {
      const reported = bill.usage.inputTokens !== null && bill.usage.outputTokens !== null;
      if (!reported) bill.charged = presumedSpend(bill, reading, ending, body.stream, grant);
      this.budget.settle(grant, bill.charged ?? knownSpend(bill));
    }
    return {
      ...bill,
      stored: stored.length > 0 ? stored : undefined,
      outcome: reading.failed ? 'upstream_error' : ending.outcome,
    };
  }

  private async factsForBudget(model: string): Promise<ModelFacts> {
    if (this.settings.limits.maxCost === undefined) return this.catalogue(model).catch(() => ({}));
    const facts = await this.catalogue(model).catch((error: unknown) => {
      const message = `--max-cost needs the upstream's prices, which cannot be had (${describeError(error)}). On the host, check --upstream, or give --price.`;
      throw new Refusal('upstream_unreachable', message);
    });
    if (facts.price) return facts;
    const where =
      this.settings.upstream.kind === 'litellm'
        ? 'Set its prices in LiteLLM, with a key that may read /model/info; or give'
        : 'Give';
    const message = `No price is known for ${quoted(model)}, so --max-cost cannot hold it. ${where} --price MODEL=INPUT,OUTPUT in USD per million tokens, or use --max-tokens.`;
    throw new Refusal('model_unpriced', message, NO_RETRY);
  }
}
