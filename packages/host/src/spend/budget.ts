import type { Limits, Spend } from '@llm-proxy/audit';
import { NO_RETRY, Refusal } from '../refusal.ts';

/** What a call may take. Its output is counted for each of its answers. */
export interface Ask {
  input: Spend;
  answers: number;
  wantedOutput: number;
  /** The highest limit that is safe to set, when the call cannot have all that it wants. */
  highestLimit: number;
  /** Below this the call is invalid or useless. */
  leastOutput: number;
  costPerOutputToken: number;
  /** A margin may come on top of these costs. */
  mayCostMore?: boolean;
}

export interface Grant {
  ask: Ask;
  outputLimit: number;
  reserved: Spend;
  /** Present if other calls' reservations were in its way. */
  waitedMs?: number;
}

interface Room {
  byCost: number;
  byTokens: number;
}

interface Waiter {
  /** Asked anew at each turn, since a price can be learned while a call waits. */
  askNow: () => Ask;
  resolve: (grant: Grant | undefined) => void;
  reject: (refusal: Refusal) => void;
  since?: number;
}

/** A call takes at most this part of what is free, so that others can run beside it. */
const SHARE = 1 / 4;
/** But its limit is not lowered below this for their sake, and it waits rather than take less. */
const AMPLE_OUTPUT = 16_384;
const AS_GOOD_AS_SPENT = 0.001;

export const sum = (a: Spend, b: Spend): Spend => ({ tokens: a.tokens + b.tokens, costUsd: a.costUsd + b.costUsd });

/** A margin that no reply has shown is taken to be 100% at most. */
export const withUnseenMargin = (spend: Spend): Spend => ({ ...spend, costUsd: 2 * spend.costUsd });

const withMargin = (ask: Ask): Ask => ({
  ...ask,
  input: withUnseenMargin(ask.input),
  costPerOutputToken: 2 * ask.costPerOutputToken,
});

function spendOf({ input, answers, costPerOutputToken }: Ask, outputLimit: number): Spend {
  return sum(input, { tokens: outputLimit * answers, costUsd: outputLimit * answers * costPerOutputToken });
}

/** Holds a run within `--max-cost` and `--max-tokens`: each call reserves its worst case before it leaves. */
export class Budget {
  private readonly open = new Set<Grant>();
  private readonly waiting = new Set<Waiter>();

  constructor(
    private readonly limits: Limits,
    private spent: Spend,
  ) {}

  /** Resolves in turn: with a grant, or with nothing if `gone` comes first. Rejects when the budget cannot buy the call. */
  reserve(askNow: () => Ask, gone: Promise<unknown>): Promise<Grant | undefined> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { askNow, resolve, reject };
      this.waiting.add(waiter);
      this.serve();
      waiter.since = performance.now();
      void gone.then(() => {
        if (!this.waiting.delete(waiter)) return;
        resolve(undefined);
        this.serve();
      });
    });
  }

  settle(grant: Grant, spend: Spend): void {
    this.open.delete(grant);
    this.spent = sum(this.spent, spend);
    this.serve();
  }

  private serve(): void {
    for (const waiter of this.waiting) {
      const ask = waiter.askNow();
      const refusal = this.refusalFor(ask);
      if (refusal) {
        waiter.reject(refusal);
      } else {
        const outputLimit = this.limitFor(ask);
        if (outputLimit === undefined) return;
        const waitedMs = waiter.since && Math.round(performance.now() - waiter.since);
        const grant = { ask, outputLimit, reserved: spendOf(ask, outputLimit), waitedMs };
        this.open.add(grant);
        waiter.resolve(grant);
      }
      this.waiting.delete(waiter);
    }
  }

  /** Undefined if the call has to wait. */
  private limitFor(ask: Ask): number | undefined {
    const within = (most: number): number =>
      most >= ask.wantedOutput ? ask.wantedOutput : Math.min(most, ask.highestLimit);
    const least = ({ byCost, byTokens }: Room): number => Math.min(byCost, byTokens);
    const alone = least(this.buys(ask, this.spent));
    const ample = within(Math.min(alone, Math.max(AMPLE_OUTPUT, ask.leastOutput)));
    const taken = [...this.open]
      .map(({ ask: other, reserved }) => (other.mayCostMore ? withUnseenMargin(reserved) : reserved))
      .reduce(sum, this.spent);
    const beside = least(this.buys(ask.mayCostMore ? withMargin(ask) : ask, taken));
    if (this.open.size > 0 && beside < ample) return undefined;
    return Math.max(ample, within(Math.floor(beside * SHARE)));
  }

  /** The output for each answer that each limit leaves room for. It is negative when the input alone does not fit. */
  private buys({ input, answers, costPerOutputToken }: Ask, taken: Spend): Room {
    const { maxCost = Infinity, maxTokens = Infinity } = this.limits;
    const money = maxCost - taken.costUsd - input.costUsd;
    return {
      byCost: costPerOutputToken > 0 ? Math.floor(money / costPerOutputToken / answers) : money < 0 ? -1 : Infinity,
      byTokens: Math.floor((maxTokens - taken.tokens - input.tokens) / answers),
    };
  }

  private refusalFor(ask: Ask): Refusal | undefined {
    const { maxCost = Infinity, maxTokens = Infinity } = this.limits;
    const { byCost, byTokens } = this.buys(ask, this.spent);
    const needed = spendOf(ask, ask.leastOutput);
    if (byCost < ask.leastOutput) {
      const dollars = (usd: number): string => `$${Number(usd.toFixed(6))}`;
      const words = shortfall(dollars, this.spent.costUsd, maxCost, needed.costUsd);
      return new Refusal('cost_limit', `${words} Raise --max-cost to go on.`, NO_RETRY);
    }
    if (byTokens < ask.leastOutput) {
      const words = shortfall((tokens) => `${tokens} tokens`, this.spent.tokens, maxTokens, needed.tokens);
      return new Refusal('token_limit', `${words} Raise --max-tokens to go on.`, NO_RETRY);
    }
    return undefined;
  }
}

function shortfall(unit: (amount: number) => string, used: number, most: number, needed: number): string {
  if (most - used <= most * AS_GOOD_AS_SPENT) return `This run's budget is spent: ${unit(used)} of ${unit(most)} used.`;
  return `This run's budget has too little left for this call: it may take ${unit(needed)} or more, and ${unit(most - used)} of ${unit(most)} is left.`;
}
