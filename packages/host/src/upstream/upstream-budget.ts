// LiteLLM reserves each call's most against its budgets, and words a budget that is only reserved like one that is spent.
import { setTimeout as delay } from 'node:timers/promises';
import { peekBody } from '@llm-proxy/base';
import { amount, type Payload } from '../apis/reading.ts';
import { causeOf, isSpentUpstream, mayConcernKey } from './failure-cause.ts';
import type { UpstreamCall } from './forwarder.ts';
import { repeatedCall } from './repeated-call.ts';
import type { UpstreamGet } from './upstream-get.ts';

const MOST_REPEATS = 3;
const PAUSE_MS = 500;
/** LiteLLM's own timeout for a call. */
const LONGEST_RESERVATION_MS = 600_000;
const SAME_USD = 1e-9;
const FIGURES = /(?:Current cost: |Spend=\$?)([\d.e-]+),.*?(?:Max budget: |Budget=|Limit=\$)([\d.e-]+)/;

interface Figures {
  /** Spent and reserved together. */
  current: number;
  most: number;
}

function figuresIn(body: string): Figures | undefined {
  const [, current, most] = FIGURES.exec(body) ?? [];
  return most === undefined ? undefined : { current: Number(current), most: Number(most) };
}

export class UpstreamBudget {
  /** The calls that are with the upstream now. */
  private readonly reserving = new Set<UpstreamCall>();
  private fullSince: number | undefined;

  constructor(private readonly get: UpstreamGet) {}

  /** Sends a call again while a budget may be only reserved. If it still is after that, the call's cause says so. */
  send(send: () => UpstreamCall): UpstreamCall {
    const call: UpstreamCall = repeatedCall(async (attempt) => {
      let earlier: string | undefined;
      for (let repeats = 0; ; repeats++) {
        const response = await attempt(() => {
          if (repeats > 0) this.reserving.add(call);
          return send();
        });
        const status = response.statusCode ?? 0;
        if (status < 300) this.fullSince = undefined;
        const body = mayConcernKey(status) ? await peekBody(response) : undefined;
        if (body === undefined || !isSpentUpstream(causeOf(status, body))) return response;
        this.reserving.delete(call);
        if (!(await this.isOnlyReserved(body, earlier))) return response;
        if (repeats === MOST_REPEATS) {
          call.cause = 'budget_held';
          return response;
        }
        earlier = body;
        await delay(PAUSE_MS * (1 + Math.random()));
      }
    });
    this.reserving.add(call);
    return call;
  }

  ended(call: UpstreamCall): void {
    this.reserving.delete(call);
  }

  private async isOnlyReserved(body: string, earlier: string | undefined): Promise<boolean> {
    const figures = figuresIn(body);
    const owner = await this.ownerIn(body).catch(() => undefined);
    const [spend, most] = [amount(owner?.spend), figures?.most ?? amount(owner?.max_budget)];
    if (spend !== null && most !== null) return spend < most;
    if (!figures || figures.most === 0) return false;
    // LiteLLM mostly trims the last reservation to fill the budget exactly.
    const isJustFull = Math.abs(figures.current - figures.most) < SAME_USD;
    this.fullSince = isJustFull ? (this.fullSince ?? Date.now()) : undefined;
    const mayBeTrimmed = Date.now() - (this.fullSince ?? -Infinity) < LONGEST_RESERVATION_MS;
    return this.reserving.size > 0 || mayBeTrimmed || figures.current !== figuresIn(earlier ?? '')?.current;
  }

  /** A key can read its own true spend and its team's, some seconds late. No route tells a tag's. */
  private async ownerIn(body: string): Promise<Payload> {
    const [, kind, id] = /"Budget has been exceeded! (Key|Team)=([\w-]*)/.exec(body) ?? [];
    if (kind === 'Key') return (await this.get('/key/info')).json?.info;
    return kind === 'Team' ? (await this.get(`/team/info?team_id=${id}`)).json?.team_info : undefined;
  }
}
