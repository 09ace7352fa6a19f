import type { Limits, Spend } from '@llm-proxy/audit';
import { NO_RETRY, Refusal } from '../refusal.ts';

/** What a call may take. Its output is counted for each of its answers. */
export interface Ask {
  input: Spend;
  answers: number;
  wantedOutput: number;
  /** Below this the call is invalid or useless. */
  leastOutput: number;
  costPerOutputToken: number;
}

export interface Grant {
  ask: Ask;
  outputLimit: number;
  reserved: Spend;
}

interface Waiter {
  ask: Ask;
  resolve: (grant: Grant | undefined) => void;
  reject: (refusal: Refusal) => void;
}

export const sum = (a: Spend, b: Spend): Spend => ({ tokens: a.tokens + b.tokens, costUsd: a.costUsd + b.costUsd });

/** Holds a run within `--max-cost` and `--max-tokens`: each call reserves its worst case before it leaves. */
export class Budget {
  private readonly open = new Set<Grant>();
  private readonly waiting = new Set<Waiter>();

  constructor(
    private readonly limits: Limits,
    private spent: Spend,
  ) {}

  /** Resolves in turn: with a grant, or with nothing if `gone` comes first. Rejects when the budget cannot buy the call. */
  reserve(ask: Ask, gone: Promise<unknown>): Promise<Grant | undefined> {
    return new Promise((resolve, reject) => {
      const waiter = { ask, resolve, reject };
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
      const { ask } = waiter;
      const alone = this.buys(ask, this.spent);
      const refusal = this.refusalFor(ask, alone);
      const outputLimit = Math.min(ask.wantedOutput, alone.byCost, alone.byTokens);
      if (refusal) {
        waiter.reject(refusal);
      } else {
        // Calls in flight mostly use a fraction of what they reserved. Waiting for them beats a needlessly short answer.
        const beside = this.buys(
          ask,
          [...this.open].reduce((total, { reserved }) => sum(total, reserved), this.spent),
        );
        if (Math.min(beside.byCost, beside.byTokens) < outputLimit) return;
        const output = outputLimit * ask.answers;
        const grant = {
          ask,
          outputLimit,
          reserved: sum(ask.input, { tokens: output, costUsd: output * ask.costPerOutputToken }),
        };
        this.open.add(grant);
        waiter.resolve(grant);
      }
      this.waiting.delete(waiter);
    }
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
