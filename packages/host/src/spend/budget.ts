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
}

interface Waiter {
  /** Asked anew at each turn, since a price can be learned while a call waits. */
  askNow: () => Ask;
  resolve: (grant: Grant | undefined) => void;
  reject: (refusal: Refusal) => void;
}

export const sum = (a: Spend, b: Spend): Spend => ({ tokens: a.tokens + b.tokens, costUsd: a.costUsd + b.costUsd });

/** A margin that no reply has shown is taken to be 100% at most. */
export const withUnseenMargin = (spend: Spend): Spend => ({ ...spend, costUsd: 2 * spend.costUsd });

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
      const waiter = { askNow, resolve, reject };
      this.waiting.add(waiter);
      this.serve();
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
      const alone = this.buys(ask, this.spent);
      const refusal = this.refusalFor(ask, alone);
      const affordable = Math.min(alone.byCost, alone.byTokens);
      const outputLimit = affordable >= ask.wantedOutput ? ask.wantedOutput : Math.min(affordable, ask.highestLimit);
      if (refusal) {
        waiter.reject(refusal);
      } else {
        const output = outputLimit * ask.answers;
        const reserved = sum(ask.input, { tokens: output, costUsd: output * ask.costPerOutputToken });
        const grant = { ask, outputLimit, reserved };
        // Calls in flight mostly use a fraction of what they reserved. Waiting for them beats a needlessly short answer.
        if (this.open.size > 0 && !this.fitsBesideOpen(grant)) return;
        this.open.add(grant);
        waiter.resolve(grant);
      }
      this.waiting.delete(waiter);
    }
  }

  private fitsBesideOpen(grant: Grant): boolean {
    const most = ({ ask, reserved }: Grant): Spend => (ask.mayCostMore ? withUnseenMargin(reserved) : reserved);
    const ownMargin = { tokens: 0, costUsd: most(grant).costUsd - grant.reserved.costUsd };
    const taken = [...this.open].map(most).reduce(sum, sum(this.spent, ownMargin));
    const { byCost, byTokens } = this.buys(grant.ask, taken);
    return Math.min(byCost, byTokens) >= grant.outputLimit;
  }

  /** The output for each answer that each limit leaves room for. It is negative when the input alone does not fit. */
  private buys({ input, answers, costPerOutputToken }: Ask, taken: Spend): { byCost: number; byTokens: number } {
    const { maxCost = Infinity, maxTokens = Infinity } = this.limits;
    const money = maxCost - taken.costUsd - input.costUsd;
    return {
      byCost: costPerOutputToken > 0 ? Math.floor(money / costPerOutputToken / answers) : money < 0 ? -1 : Infinity,
      byTokens: Math.floor((maxTokens - taken.tokens - input.tokens) / answers),
    };
  }

  private refusalFor(
    { leastOutput }: Ask,
    { byCost, byTokens }: { byCost: number; byTokens: number },
  ): Refusal | undefined {
    const words = (used: string, flag: string): string =>
      `This run's budget is spent: ${used} used, and the rest cannot pay for this call. Raise ${flag} to go on.`;
    if (byCost < leastOutput) {
      return new Refusal(
        'cost_limit',
        words(`$${Number(this.spent.costUsd.toFixed(6))} of $${this.limits.maxCost}`, '--max-cost'),
        NO_RETRY,
      );
    }
    if (byTokens < leastOutput) {
      return new Refusal(
        'token_limit',
        words(`${this.spent.tokens} of ${this.limits.maxTokens} tokens`, '--max-tokens'),
        NO_RETRY,
      );
    }
    return undefined;
  }
}
