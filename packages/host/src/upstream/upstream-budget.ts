// LiteLLM has budgets of its own, for keys, teams and tags, and reserves each call's worst case against them. In
// 1.108.22 it gives the same error whether a budget is spent or only reserved by calls in flight. This file tells the
// two apart.
import { setTimeout as delay } from 'node:timers/promises';
import { peekBody } from '@llm-proxy/base';
import { amount, type Payload } from '../apis/reading.ts';
import { causeOf, isSpentUpstream, mayConcernKey } from './failure-cause.ts';
import type { UpstreamCall } from './forwarder.ts';
import { repeatedCall } from './repeated-call.ts';
import type { UpstreamGet } from './upstream-get.ts';

const MAX_REPEATS = 3;
const PAUSE_MS = 500;
/** No reservation at LiteLLM outlasts its own timeout for a call. */
const LONGEST_RESERVATION_MS = 600_000;
const USD_TOLERANCE = 1e-9;
const FIGURES = /(?:Current cost: |Spend=\$?)([\d.e-]+),.*?(?:Max budget: |Budget=|Limit=\$)([\d.e-]+)/;

interface BudgetFigures {
  /** Spent and reserved together. */
  current: number;
  limit: number;
}

function figuresIn(body: string): BudgetFigures | undefined {
  const [, current, limit] = FIGURES.exec(body) ?? [];
  return limit === undefined ? undefined : { current: Number(current), limit: Number(limit) };
}

export class UpstreamBudget {
  /** The calls that are with the upstream now. A Set that changes on every call would slow garbage collection. */
  private readonly inFlight: UpstreamCall[] = [];
  /** Since when LiteLLM's errors have shown a budget as exactly full. */
  private fullSince: number | undefined;

  constructor(private readonly get: UpstreamGet) {}

  /** Sends a call, and repeats it while a budget may be only reserved. If that lasts, its cause is `budget_held`. */
  send(send: () => UpstreamCall): UpstreamCall {
    const call: UpstreamCall = repeatedCall(async (attempt) => {
      let previousBody: string | undefined;
      for (let repeats = 0; ; repeats++) {
        const response = await attempt(() => {
          if (repeats > 0) this.inFlight.push(call);
          return send();
        });
        const status = response.statusCode ?? 0;
        if (status < 300) this.fullSince = undefined;
        const body = mayConcernKey(status) ? await peekBody(response) : undefined;
        if (body === undefined || !isSpentUpstream(causeOf(status, body))) return response;
        this.ended(call);
        if (!(await this.isOnlyReserved(body, previousBody))) return response;
        if (repeats === MAX_REPEATS) {
          call.cause = 'budget_held';
          return response;
        }
        previousBody = body;
        await delay(PAUSE_MS * (1 + Math.random()));
      }
    });
    this.inFlight.push(call);
    return call;
  }

  ended(call: UpstreamCall): void {
    const index = this.inFlight.indexOf(call);
    if (index !== -1) this.inFlight.splice(index, 1);
  }

  private async isOnlyReserved(body: string, previousBody: string | undefined): Promise<boolean> {
    const figures = figuresIn(body);
    const owner = await this.lookUpBudgetOwner(body).catch(() => undefined);
    const spend = amount(owner?.spend);
    const limit = figures?.limit ?? amount(owner?.max_budget);
    if (spend !== null && limit !== null) return spend < limit;

    // The true spend is not known, so look for signs that reservations are part of the figure.
    if (!figures || figures.limit === 0) return false;
    // LiteLLM usually trims the last reservation to fill the budget exactly.
    const isJustFull = Math.abs(figures.current - figures.limit) < USD_TOLERANCE;
    this.fullSince = isJustFull ? (this.fullSince ?? Date.now()) : undefined;
    const mayBeTrimmed = Date.now() - (this.fullSince ?? -Infinity) < LONGEST_RESERVATION_MS;
    const figureHasChanged = figures.current !== figuresIn(previousBody ?? '')?.current;
    return this.inFlight.length > 0 || mayBeTrimmed || figureHasChanged;
  }

  /** A key can read its own true spend and its team's, some seconds late. No route gives a tag's spend. */
  private async lookUpBudgetOwner(body: string): Promise<Payload> {
    const [, kind, id] = /"Budget has been exceeded! (Key|Team)=([\w-]*)/.exec(body) ?? [];
    if (kind === 'Key') return (await this.get('/key/info')).json?.info;
    return kind === 'Team' ? (await this.get(`/team/info?team_id=${id}`)).json?.team_info : undefined;
  }
}
