// Holds a run within --max-cost and --max-tokens. Each call reserves its estimated input and its maximum output before
// it leaves, so calls in parallel can pass a limit only by the input that was above their estimates. This file decides
// which call leaves, waits or is refused. ledger.ts ties it to real calls.
import type { Limits, Spend } from '@llm-proxy/audit';
import { NO_RETRY, Refusal } from '../refusal.ts';

/** A call's estimated input and possible output. The three output figures are tokens for each answer. */
export interface Estimate {
  input: Spend;
  /** How many answers the call makes, as with OpenAI's `n`. */
  answers: number;
  /** The output that the call may make if the budget does not lower its limit. */
  wantedOutput: number;
  /** The highest limit that the model is sure to accept, for when the limit must be lowered. */
  highestLimit: number;
  /** With a lower limit than this, the call is invalid or useless. */
  leastOutput: number;
  costPerOutputToken: number;
  /** LiteLLM may add a markup to these costs, its "margin", which is known only once a reply has shown it. */
  mayHaveUnseenMargin?: boolean;
}

/** The share of the budget that one call's reservation holds. */
export interface BudgetShare {
  estimate: Estimate;
  /** The output tokens for each answer that the share pays for. */
  outputLimit: number;
  reserved: Spend;
  /** Present if the call had to wait for other calls to settle. */
  waitedMs?: number;
}

/** The output tokens for each answer that each of the two limits allows. Negative if the input alone does not fit. */
interface AffordableOutput {
  byCost: number;
  byTokens: number;
}

interface WaitingCall {
  /** Called anew at each attempt, since a reply can reveal a margin while this call waits. */
  currentEstimate: () => Estimate;
  resolve: (share: BudgetShare | undefined) => void;
  reject: (refusal: Refusal) => void;
  waitingSince?: number;
}

/** Above `OUTPUT_FLOOR`, a call gets at most this fraction of the unreserved budget, so that others can run beside it. */
const MAX_FRACTION_PER_CALL = 1 / 4;
/** No output limit is lowered below this for the sake of other calls. The call waits for them instead. */
const OUTPUT_FLOOR = 16_384;
/** With no more than this fraction left, a refusal says that the budget is spent. */
const NEGLIGIBLE_FRACTION = 0.001;
/** A margin that no reply has shown yet is assumed to be 100% at most. */
const UNSEEN_MARGIN_FACTOR = 2;

export const addSpend = (a: Spend, b: Spend): Spend => ({
  tokens: a.tokens + b.tokens,
  costUsd: a.costUsd + b.costUsd,
});

export const withUnseenMargin = (spend: Spend): Spend => ({ ...spend, costUsd: UNSEEN_MARGIN_FACTOR * spend.costUsd });

function estimateWithUnseenMargin(estimate: Estimate): Estimate {
  if (!estimate.mayHaveUnseenMargin) return estimate;
  return {
    ...estimate,
    input: withUnseenMargin(estimate.input),
    costPerOutputToken: UNSEEN_MARGIN_FACTOR * estimate.costPerOutputToken,
  };
}

/** What a call spends if each of its answers reaches `outputLimit`. */
function spendAtLimit({ input, answers, costPerOutputToken }: Estimate, outputLimit: number): Spend {
  const outputTokens = outputLimit * answers;
  return addSpend(input, { tokens: outputTokens, costUsd: outputTokens * costPerOutputToken });
}

/** The output limit for a call that may have `allowed` tokens: all that it wants, or a limit that its model accepts. */
function fitLimit({ wantedOutput, highestLimit }: Estimate, allowed: number): number {
  return allowed >= wantedOutput ? wantedOutput : Math.min(allowed, highestLimit);
}

const underBothLimits = ({ byCost, byTokens }: AffordableOutput): number => Math.min(byCost, byTokens);

export class Budget {
  private readonly inFlight = new Set<BudgetShare>();
  /** Calls in flight that left while the run had no budget. What they may cost is not known. */
  private unreserved = 0;
  /** In order of arrival. */
  private readonly queue = new Set<WaitingCall>();

  constructor(
    private readonly limits: Limits,
    private spent: Spend,
  ) {}

  /**
   * Resolves with the call's share once there is room for it, or with undefined if its client leaves first.
   * Rejects with a refusal if the unspent budget could not pay for the call even with no other call in flight.
   */
  reserve(currentEstimate: () => Estimate, clientClosed: Promise<unknown>): Promise<BudgetShare | undefined> {
    return new Promise((resolve, reject) => {
      const call: WaitingCall = { currentEstimate, resolve, reject };
      this.queue.add(call);
      this.advanceQueue();
      // Set after the first attempt, so that a call that did not wait has no `waitedMs`.
      call.waitingSince = performance.now();
      void clientClosed.then(() => {
        const wasWaiting = this.queue.delete(call);
        if (!wasWaiting) return;
        resolve(undefined);
        this.advanceQueue();
      });
    });
  }

  addUnreserved(): void {
    this.unreserved++;
  }

  /** Replaces a call's share with what it spent. A call without a share counts too, since `update` may add a budget. */
  settle(share: BudgetShare | undefined, spend: Spend): void {
    if (share) this.inFlight.delete(share);
    else this.unreserved--;
    this.spent = addSpend(this.spent, spend);
    this.advanceQueue();
  }

  /** Admits or refuses waiting calls in order. It stops at the first that must wait, so that none is overtaken. */
  advanceQueue(): void {
    for (const call of this.queue) {
      const estimate = call.currentEstimate();
      const refusal = this.refusalFor(estimate);
      if (refusal) {
        call.reject(refusal);
      } else {
        const outputLimit = this.outputLimitFor(estimate);
        if (outputLimit === undefined) return;
        const waitedMs = call.waitingSince && Math.round(performance.now() - call.waitingSince);
        const share = { estimate, outputLimit, reserved: spendAtLimit(estimate, outputLimit), waitedMs };
        this.inFlight.add(share);
        call.resolve(share);
      }
      this.queue.delete(call);
    }
  }

  /** The output limit with which a call may leave now, or undefined if it must wait for calls in flight to settle. */
  private outputLimitFor(estimate: Estimate): number | undefined {
    if (this.unreserved > 0) return undefined;

    // The floor is the least that the call leaves with. It leaves out an unseen margin, or a small budget could never
    // be used in full. So one call can pass the limit by its margin.
    const affordableAlone = underBothLimits(this.affordableOutput(estimate, this.spent));
    const wantedFloor = Math.max(OUTPUT_FLOOR, estimate.leastOutput);
    const floor = fitLimit(estimate, Math.min(affordableAlone, wantedFloor));

    // Wait until the floor fits beside the calls in flight.
    const worstCase = estimateWithUnseenMargin(estimate);
    const affordableNow = underBothLimits(this.affordableOutput(worstCase, this.spentAndReserved()));
    if (this.inFlight.size > 0 && affordableNow < floor) return undefined;

    // Take more than the floor if a fraction of what is free allows it.
    const fairLimit = fitLimit(estimate, Math.floor(affordableNow * MAX_FRACTION_PER_CALL));
    return Math.max(floor, fairLimit);
  }

  private spentAndReserved(): Spend {
    let total = this.spent;
    for (const { estimate, reserved } of this.inFlight) {
      total = addSpend(total, estimate.mayHaveUnseenMargin ? withUnseenMargin(reserved) : reserved);
    }
    return total;
  }

  /** The output that the budget pays for, once `taken` and the call's own input are subtracted. */
  private affordableOutput({ input, answers, costPerOutputToken }: Estimate, taken: Spend): AffordableOutput {
    const { maxCost = Infinity, maxTokens = Infinity } = this.limits;
    const usdLeft = maxCost - taken.costUsd - input.costUsd;
    const tokensLeft = maxTokens - taken.tokens - input.tokens;
    const byTokens = Math.floor(tokensLeft / answers);
    if (costPerOutputToken > 0) return { byCost: Math.floor(usdLeft / costPerOutputToken / answers), byTokens };
    // Output is free, so only the input has to fit.
    return { byCost: usdLeft < 0 ? -1 : Infinity, byTokens };
  }

  /** Other calls' reservations are no reason to refuse, since those calls may use less than they reserved. */
  private refusalFor(estimate: Estimate): Refusal | undefined {
    const { maxCost = Infinity, maxTokens = Infinity } = this.limits;
    const { byCost, byTokens } = this.affordableOutput(estimate, this.spent);
    const needed = spendAtLimit(estimate, estimate.leastOutput);
    if (byCost < estimate.leastOutput) {
      const shortfall = describeShortfall(formatUsd, this.spent.costUsd, maxCost, needed.costUsd);
      return new Refusal('cost_limit', shortfall, NO_RETRY);
    }
    if (byTokens < estimate.leastOutput) {
      const shortfall = describeShortfall(formatTokens, this.spent.tokens, maxTokens, needed.tokens);
      return new Refusal('token_limit', shortfall, NO_RETRY);
    }
    return undefined;
  }
}

const formatUsd = (usd: number): string => `$${Number(usd.toFixed(6))}`;
const formatTokens = (tokens: number): string => `${tokens} tokens`;

function describeShortfall(format: (amount: number) => string, used: number, limit: number, needed: number): string {
  const left = limit - used;
  if (left <= limit * NEGLIGIBLE_FRACTION) {
    return `This run's budget is spent: ${format(used)} of ${format(limit)} used.`;
  }
  return `This run's budget has too little left for this call: it may take ${format(needed)} or more, and ${format(left)} of ${format(limit)} is left.`;
}
