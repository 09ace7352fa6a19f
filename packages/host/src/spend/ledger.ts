import type { RequestEntry, ResponseEntry, Spend } from '@llm-proxy/audit';
import { describeError, quoted } from '@llm-proxy/base';
import type { RewrittenBody } from '../admit/request-body.ts';
import { digestOf } from '../admit/ways-out/stored-responses.ts';
import type { Billing } from '../apis/api.ts';
import { newReading, type Reading } from '../apis/reading.ts';
import type { BodyText } from '../json/body-text.ts';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { ProxySettings } from '../settings.ts';
import type { Ending, TapFactory } from '../upstream/reply-carrier.ts';
import { answererIn, type Answerer } from './answerer.ts';
import { billOf, knownSpend, needsPrice, presumedSpend, type Bill, type Prices } from './bill.ts';
import { Budget, withUnseenMargin, type Grant } from './budget.ts';
import { askFor, inputSpend, needsLimit, withOutputLimit } from './estimate.ts';
import type { History } from './history.ts';
import { allTokens, soonOr, type Catalogue, type ModelFacts } from './price.ts';
import { meterReply } from './usage-meter.ts';
import { withholdUsage } from './withhold-usage.ts';

/** One billable call, from its reservation to its bill. */
export interface Tab {
  /** The body to send, with its output limit lowered if need be. */
  text: BodyText;
  /** What the request record says of the budget. */
  noted: Pick<RequestEntry, 'reserved' | 'outputLimit' | 'waitedMs'>;
  tap: TapFactory;
  closingStopsBill: (hasBegun: boolean) => boolean;
  /** Settles the call. Without an ending, it never left. */
  close: (
    ending?: Ending,
  ) => Promise<Bill & Partial<Pick<ResponseEntry, 'stored' | 'outcome' | 'cause' | 'answeredBy' | 'cutByBudget'>>>;
}

interface Call {
  body: RewrittenBody;
  billing: Billing;
  reading: Reading;
  answerer: Answerer;
  stopsWhenClosed: boolean;
  /** Under a budget. */
  held?: { grant: Grant; facts: ModelFacts; mostInput: () => Spend; isLowered: boolean };
}

const MAX_MODEL_LENGTH = 256;

export const notBilled = (): Bill => ({ usage: newReading().usage, costUsd: 0, costSource: 'not_billed' });

/** Meters a run's calls, and keeps them within its budget. */
export class Ledger {
  private readonly budget: Budget;

  constructor(
    private readonly settings: ProxySettings,
    private readonly catalogue: Catalogue,
    private readonly history: History,
  ) {
    this.budget = new Budget(settings.limits, history.spent);
  }

  prepare(): void {
    const { maxCost, maxTokens } = this.settings.limits;
    if ((maxCost ?? maxTokens) !== undefined) this.catalogue.prepare();
  }

  /** May wait for other calls to settle. Resolves with nothing if the client is gone by then. */
  async open(
    body: RewrittenBody,
    billing: Billing,
    storedTokens: number,
    gone: Promise<unknown>,
  ): Promise<Tab | undefined> {
    const { kind } = this.settings.upstream;
    const stopsWhenClosed = body.stream && (billing.stopsWhenClosed?.includes(kind) ?? false);
    // LiteLLM may not notice before its reply has begun, and a budget must count what the model does until then.
    const closingStopsBill = (hasBegun: boolean): boolean =>
      stopsWhenClosed && (hasBegun || kind !== 'litellm' || !body.size);
    const call: Call = { body, billing, reading: newReading(), answerer: {}, stopsWhenClosed };
    const tap = this.tapFor(call);
    const close: Tab['close'] = (ending) => this.close(call, ending);
    if (!body.size) return { text: body.text, noted: {}, tap, close, closingStopsBill };

    const { size } = body;
    const facts = await Promise.race([this.factsForBudget(body.model), gone.then(() => undefined)]);
    if (!facts) throw new Refusal('prices_too_slow', 'The client left before the upstream had listed its prices.');
    const grant = await this.budget.reserve(() => askFor(size, storedTokens, facts), gone);
    if (!grant) return undefined;
    const lowered = needsLimit(size, facts, grant.outputLimit);
    const mostInput = (): Spend => inputSpend(size, size.mostInputTokens + storedTokens, facts);
    call.held = { grant, facts, mostInput, isLowered: lowered && grant.outputLimit < grant.ask.wantedOutput };
    return {
      text: lowered ? withOutputLimit(body.text, billing, grant.outputLimit, kind) : body.text,
      noted: {
        reserved: grant.reserved,
        waitedMs: grant.waitedMs,
        ...(lowered && { outputLimit: { from: size.outputLimit ?? null, to: grant.outputLimit } }),
      },
      tap,
      close,
      closingStopsBill,
    };
  }

  private tapFor(call: Call): TapFactory {
    const { body, billing, reading } = call;
    return (headers) => {
      const streamed = headers['content-type']?.includes('text/event-stream') ?? body.stream;
      if (this.settings.upstream.kind === 'litellm') {
        call.answerer = { ...answererIn(headers), mayUseListPrice: streamed && billing.streamsAtListPrice };
        this.catalogue.learn(body.model, call.answerer);
      }
      // On a stream the header is sent before the cost is known.
      const stated = streamed ? NaN : Number(headers['x-litellm-response-cost']);
      if (stated > 0 && Number.isFinite(stated)) reading.costUsd = stated;
      const meter = meterReply(billing, reading, streamed, call.held !== undefined);
      const push = (chunk: Buffer): Buffer => {
        meter.push(chunk);
        // The client may continue the conversation as soon as it has this chunk.
        if (reading.answered && !reading.failed) this.remember(reading);
        return chunk;
      };
      const tap = { ...meter, push };
      return streamed && body.withholdsUsage ? withholdUsage(tap, reading) : tap;
    };
  }

  private remember({ storedIds, usage }: Reading): string[] {
    const digests = storedIds.map(digestOf);
    this.history.stored.add(digests, allTokens(usage));
    return digests;
  }

  private async close(call: Call, ending?: Ending): ReturnType<Tab['close']> {
    const { reading, held } = call;
    const failed = reading.failed && ({ outcome: 'upstream_error', cause: 'upstream_failed' } as const);
    const failedAtOnce = failed && !reading.hasOutput && reading.usage.inputTokens === null;
    if (!ending?.mayBeBilled || failedAtOnce) {
      if (held) this.budget.settle(held.grant, { tokens: 0, costUsd: 0 });
      return { ...notBilled(), ...failed };
    }
    // Before any waiting: the client may already be sending the call that continues this one.
    const stored = this.remember(reading);

    if (this.settings.upstream.kind !== 'litellm') {
      reading.costUsd = null;
      call.answerer = { model: reading.model };
    }
    const bill = await this.billFor(call);
    if (held) {
      const reported = bill.usage.inputTokens !== null && bill.usage.outputTokens !== null;
      if (!reported && !bill.cacheHit) {
        const stoppedAfterMs = call.stopsWhenClosed || reading.failed ? ending.durationMs : undefined;
        bill.charged = presumedSpend(bill, { reading, grant: held.grant, mostInput: held.mostInput(), stoppedAfterMs });
      } else if (bill.estimated && held.facts.mayCostMore?.()) {
        bill.charged = withUnseenMargin(knownSpend(bill));
      }
      this.budget.settle(held.grant, bill.charged ?? knownSpend(bill));
    }
    return {
      ...bill,
      answeredBy: call.answerer.model?.slice(0, MAX_MODEL_LENGTH),
      stored: stored.length > 0 ? stored : undefined,
      ...(held?.isLowered && reading.reachedLimit && { cutByBudget: true }),
      ...failed,
    };
  }

  private async billFor(call: Call): Promise<Bill> {
    const { body, billing, reading, answerer } = call;
    if (answerer.cacheHit) return { usage: reading.usage, costUsd: 0, costSource: 'litellm', cacheHit: true };
    const bill = billOf(reading, needsPrice(reading) ? await this.pricesFor(call) : {});
    const mayBeHiddenHit = answerer.deploymentId && billing.hidesCacheHit === (body.stream ? 'stream' : 'whole');
    if (bill.costUsd && mayBeHiddenHit && (await this.catalogue.hasCache())) bill.estimated = true;
    return bill;
  }

  private async pricesFor({ body, reading, answerer, held }: Call): Promise<Prices> {
    const priceOf = (model: string, by: Answerer): Promise<ModelFacts> =>
      this.catalogue.answered(model, by).catch(() => ({}));
    const answered = await priceOf(body.model, answerer);
    const sides = await Promise.all(reading.sideRounds.map(({ model }) => priceOf(model, {})));
    // What was reserved stands in, so that losing the price list is no way to free calls.
    const known = answered.price ? answered : { price: held?.facts.price, isGuess: true };
    return { ...known, sidePrices: sides.map(({ price }) => price) };
  }

  private async factsForBudget(model: string): Promise<ModelFacts> {
    if (this.settings.limits.maxCost === undefined) return soonOr(this.catalogue.mayAnswer(model), {});
    const facts = await this.catalogue.mayAnswer(model).catch((error: unknown) => {
      if (error instanceof Refusal) throw error;
      const message = `--max-cost needs the upstream's prices, which cannot be had (${describeError(error)}). On the host, check --upstream, or give --price.`;
      throw new Refusal('upstream_unreachable', message);
    });
    if (facts.price) return facts;
    const where =
      this.settings.upstream.kind === 'litellm'
        ? 'Set its prices in LiteLLM, with a key that may read /model/info; or give'
        : 'Give';
    const which = facts.unpriced ? `${quoted(facts.unpriced)}, to which ${quoted(model)} may lead` : quoted(model);
    const message = `No price is known for ${which}, so --max-cost cannot hold it. ${where} --price MODEL=INPUT,OUTPUT in USD per million tokens, or use --max-tokens.`;
    throw new Refusal('model_unpriced', message, NO_RETRY);
  }
}
