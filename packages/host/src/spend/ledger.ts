// Follows each billable call from its reservation to its bill:
//   1. estimate.ts estimates the call's input and finds its maximum output, at the prices of catalogue.ts.
//   2. budget.ts reserves that much. It may lower the call's output limit, make the call wait, or refuse it.
//   3. usage-meter.ts reads the real usage from the reply as it passes.
//   4. bill.ts prices that usage, and the bill replaces the reservation.
// A run without a budget skips the first two steps. What is said of LiteLLM here was seen in 1.108.22.
import type { IncomingHttpHeaders } from 'node:http';
import type { RequestEntry, ResponseEntry, Spend } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import type { RewrittenBody } from '../admit/request-body.ts';
import { digestOf } from '../admit/ways-out/stored-responses.ts';
import type { Billing } from '../apis/api.ts';
import { newReading, type Reading } from '../apis/reading.ts';
import type { BodyText } from '../json/body-text.ts';
import { Refusal } from '../refusal.ts';
import type { ProxySettings } from '../settings.ts';
import type { Ending, Tap, TapFactory } from '../upstream/reply-carrier.ts';
import { answererIn, type Answerer } from './answerer.ts';
import { billOf, knownSpend, needsPrice, presumedOutputTokens, presumedSpend, type Bill, type Prices } from './bill.ts';
import { Budget, withUnseenMargin, type BudgetShare } from './budget.ts';
import { estimateCall, inputSpend, needsLimit, withOutputLimit } from './estimate.ts';
import type { History } from './history.ts';
import { allTokens, factsSoonOr, type Catalogue, type ModelFacts } from './price.ts';
import { unpricedRefusal } from './unpriced-refusal.ts';
import { meterReply } from './usage-meter.ts';
import { withholdUsage } from './withhold-usage.ts';

/** One billable call in flight. In a run without a budget it holds nothing, and only meters the call. */
export interface Reservation {
  /** The body to send, with its output limit lowered if need be. */
  text: BodyText;
  /** What the call's `request` record says of the budget. */
  requestFields: Pick<RequestEntry, 'reserved' | 'outputLimit' | 'waitedMs'>;
  /** Makes the tap that reads usage from the reply. */
  makeTap: TapFactory;
  /** Whether closing the upstream connection now would stop the model, and so the cost. */
  closingStopsBill: (replyHasBegun: boolean) => boolean;
  /** Replaces the reservation with the call's bill. A call that never left has no `ending`, and costs nothing. */
  settle: (ending?: Ending) => Promise<Settlement>;
}

/** The bill, and the other fields of the `response` record that are learned by reading the reply. */
export type Settlement = Bill &
  Partial<Pick<ResponseEntry, 'stored' | 'outcome' | 'cause' | 'answeredBy' | 'cutByBudget'>>;

interface MeteredCall {
  body: RewrittenBody;
  billing: Billing;
  reading: Reading;
  answerer: Answerer;
  /** The digests of `reading.storedIds`, as far as they have been hashed. */
  storedDigests: string[];
  /** The call is a stream that this upstream is known to stop when it is closed. */
  stopsWhenClosed: boolean;
  /** Missing in a run without a budget. */
  budgeted?: BudgetedCall;
}

interface BudgetedCall {
  share: BudgetShare;
  /** The price and limits on which the estimate was made. */
  facts: ModelFacts;
  /** The most that the input can have been, in case the reply never reports it. */
  maxInput: () => Spend;
  /** The budget gave the call less output than it wanted. */
  isLowered: boolean;
}

const MAX_MODEL_LENGTH = 256;
const FAILED_AFTER_200 = { outcome: 'upstream_error', cause: 'upstream_failed' } as const;

export const notBilled = (): Bill => ({ usage: newReading().usage, costUsd: 0, costSource: 'not_billed' });

/** Meters a run's calls, and keeps them within its budget. */
export class Ledger {
  /** Whether a call has ended whose cost is not known. */
  hasUnpricedCall = false;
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

  onLimitsChanged(): void {
    this.prepare();
    this.budget.advanceQueue();
  }

  /**
   * Reserves a call's estimated input and maximum output, which may mean waiting for other calls to settle. Resolves
   * with undefined if the client leaves during that wait, and throws if it leaves while the prices are loading.
   * `storedTokens` is the input that the upstream adds from stored responses.
   */
  async reserve(
    body: RewrittenBody,
    billing: Billing,
    storedTokens: number,
    clientClosed: Promise<unknown>,
  ): Promise<Reservation | undefined> {
    const { kind } = this.settings.upstream;
    const stopsWhenClosed = body.stream && (billing.stopsWhenClosed?.includes(kind) ?? false);
    const call: MeteredCall = {
      body,
      billing,
      reading: newReading(),
      answerer: {},
      storedDigests: [],
      stopsWhenClosed,
    };
    // No `size` means that the run has no budget: meter the call, and reserve nothing.
    const { size } = body;
    if (!size) {
      this.budget.addUnreserved();
      return this.reservationFor(call, body.text, {});
    }

    const facts = await Promise.race([this.factsForBudget(body.model), clientClosed.then(() => undefined)]);
    if (!facts) throw new Refusal('prices_too_slow', 'The client left before the upstream had listed its prices.');
    const share = await this.budget.reserve(() => estimateCall(size, storedTokens, facts), clientClosed);
    if (!share) return undefined;

    const { estimate, outputLimit, reserved, waitedMs } = share;
    const setsLimit = needsLimit(size, facts, outputLimit);
    call.budgeted = {
      share,
      facts,
      maxInput: () => inputSpend(size, size.maxInputTokens + storedTokens, facts),
      isLowered: setsLimit && outputLimit < estimate.wantedOutput,
    };
    if (!setsLimit) return this.reservationFor(call, body.text, { reserved, waitedMs });
    const limitedText = withOutputLimit(body.text, billing, outputLimit, kind);
    const limitChange = { from: size.outputLimit ?? null, to: outputLimit };
    return this.reservationFor(call, limitedText, { reserved, waitedMs, outputLimit: limitChange });
  }

  private reservationFor(call: MeteredCall, text: BodyText, requestFields: Reservation['requestFields']): Reservation {
    // LiteLLM may not notice a close before its reply has begun, and a budget must count what the model does until
    // then.
    const mustAwaitReply = this.isLiteLlm && call.budgeted !== undefined;
    return {
      text,
      requestFields,
      makeTap: (headers) => this.makeTap(call, headers),
      closingStopsBill: (replyHasBegun) => call.stopsWhenClosed && (replyHasBegun || !mustAwaitReply),
      settle: (ending) => this.settle(call, ending),
    };
  }

  private get isLiteLlm(): boolean {
    return this.settings.upstream.kind === 'litellm';
  }

  private makeTap(call: MeteredCall, headers: IncomingHttpHeaders): Tap {
    const { body, billing, reading } = call;
    const streamed = headers['content-type']?.includes('text/event-stream') ?? body.stream;
    if (this.isLiteLlm) {
      call.answerer = { ...answererIn(headers), mayUseListPrice: streamed && billing.streamsAtListPrice };
      this.catalogue.learn(body.model, call.answerer);
    }
    // A stream's headers are sent before its cost is known.
    if (!streamed) {
      const statedCost = Number(headers['x-litellm-response-cost']);
      if (statedCost > 0 && Number.isFinite(statedCost)) reading.costUsd = statedCost;
    }

    const meter = meterReply(billing, reading, streamed, call.budgeted !== undefined);
    const push = (chunk: Buffer): Buffer => {
      meter.push(chunk);
      // The client may refer to this reply in its next call as soon as it has this chunk.
      if (reading.answered && !reading.failed) this.rememberStoredIds(call);
      return chunk;
    };
    const tap = { ...meter, push };
    return streamed && body.withholdsUsage ? withholdUsage(tap, reading) : tap;
  }

  /** Lets later calls of this run refer to the reply by its ids. Returns the digests of those ids. */
  private rememberStoredIds({ reading, storedDigests }: MeteredCall): string[] {
    // This runs for each chunk after the answer's end, so only the ids that are new are hashed.
    const newIds = reading.storedIds.slice(storedDigests.length);
    for (const id of newIds) storedDigests.push(digestOf(id));
    this.history.stored.add(storedDigests, allTokens(reading.usage));
    return storedDigests;
  }

  private async settle(call: MeteredCall, ending?: Ending): Promise<Settlement> {
    const { reading, budgeted } = call;
    const failure = reading.failed ? FAILED_AFTER_200 : undefined;
    const failedBeforeAnyWork = reading.failed && !reading.hasOutput && reading.usage.inputTokens === null;
    if (!ending?.mayBeBilled || failedBeforeAnyWork) {
      this.budget.settle(budgeted?.share, { tokens: 0, costUsd: 0 });
      return { ...notBilled(), ...failure };
    }
    // This comes before any await, since the client may already be sending a call that refers to this reply.
    const stored = this.rememberStoredIds(call);

    if (!this.isLiteLlm) {
      // Only LiteLLM's statement of a cost is believed.
      reading.costUsd = null;
      call.answerer = { model: reading.model };
    }
    const bill = await this.billFor(call);
    const charged = budgeted && chargeForUncertainBill(bill, call, budgeted, ending);
    if (charged) bill.charged = charged;
    this.hasUnpricedCall ||= bill.costUsd === null;
    this.budget.settle(budgeted?.share, charged ?? knownSpend(bill));
    return {
      ...bill,
      answeredBy: call.answerer.model?.slice(0, MAX_MODEL_LENGTH),
      stored: stored.length > 0 ? stored : undefined,
      ...(budgeted?.isLowered && reading.reachedLimit && { cutByBudget: true }),
      ...failure,
    };
  }

  private async billFor(call: MeteredCall): Promise<Bill> {
    const { body, billing, reading, answerer } = call;
    if (answerer.cacheHit) return { usage: reading.usage, costUsd: 0, costSource: 'litellm', cacheHit: true };
    const prices = needsPrice(reading) ? await this.pricesFor(call) : {};
    const bill = billOf(reading, prices);
    // If this reply came from LiteLLM's cache without saying so, it really cost nothing.
    const replyKind = body.stream ? 'stream' : 'whole';
    const mayHideCacheHit = answerer.deploymentId && billing.hidesCacheHit === replyKind;
    if (bill.costUsd && mayHideCacheHit && (await this.catalogue.hasCache())) bill.estimated = true;
    return bill;
  }

  private async pricesFor({ body, reading, answerer, budgeted }: MeteredCall): Promise<Prices> {
    const factsOf = (model: string, by: Answerer): Promise<ModelFacts> =>
      this.catalogue.answered(model, by).catch(() => ({}));
    const answered = await factsOf(body.model, answerer);
    const sideFacts = await Promise.all(reading.sideRounds.map(({ model }) => factsOf(model, {})));
    // Fall back on the reservation's price, so that calls do not become free when the price list cannot be fetched.
    const facts = answered.price ? answered : { price: budgeted?.facts.price, isGuess: true };
    return { ...facts, sidePrices: sideFacts.map(({ price }) => price) };
  }

  /**
   * --max-cost refuses a model without a price. --max-tokens only wants the model's output limit, and can do without.
   */
  private async factsForBudget(model: string): Promise<ModelFacts> {
    if (this.settings.limits.maxCost === undefined) return factsSoonOr(this.catalogue.mayAnswer(model), {});
    const facts = await this.catalogue.mayAnswer(model).catch((error: unknown) => {
      if (error instanceof Refusal) throw error;
      const message = `--max-cost needs the upstream's prices, which cannot be had (${describeError(error)}). On the host, check --upstream, or give --price.`;
      throw new Refusal('upstream_unreachable', message);
    });
    if (facts.price) return facts;
    throw await unpricedRefusal(model, facts, this.catalogue, this.settings);
  }
}

/** What the budget is charged in place of a bill that may be too low. Undefined if the bill can be taken as it is. */
function chargeForUncertainBill(
  bill: Bill,
  { reading, stopsWhenClosed }: MeteredCall,
  { share, facts, maxInput }: BudgetedCall,
  ending: Ending,
): Spend | undefined {
  const reportedUsage = bill.usage.inputTokens !== null && bill.usage.outputTokens !== null;
  if (!reportedUsage && !bill.cacheHit) {
    const modelHasStopped = stopsWhenClosed || reading.failed;
    const maxWorkMs = modelHasStopped ? ending.durationMs : Infinity;
    const outputTokens = presumedOutputTokens(share, reading.outputBytes, maxWorkMs);
    return presumedSpend(bill, maxInput(), outputTokens, share.estimate.costPerOutputToken);
  }
  if (bill.estimated && facts.mayHaveUnseenMargin?.()) return withUnseenMargin(knownSpend(bill));
  return undefined;
}
