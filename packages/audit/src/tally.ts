import {
  UNKNOWN_USAGE,
  type EgressEntry,
  type Entry,
  type ForwardEntry,
  type ForwardOpenEntry,
  type ResponseEntry,
  type Spend,
  type Totals,
  type Usage,
} from './records.ts';

/** The sandbox chooses these names, so their number is bounded. */
const MAX_DROPPED_NAMES = 256;
const MAX_REFUSED_NAMES = 20;
const MAX_TROUBLES = 50;
const COUNTS = Object.keys(UNKNOWN_USAGE) as (keyof Usage)[];

interface ServiceUse {
  connections: number;
  failures: number;
  error?: string;
}

export interface EgressTrouble extends Pick<EgressEntry, 'port' | 'method' | 'path' | 'rule' | 'lacks' | 'cause'> {
  host: string;
  /** The record's `code` or `error`, or `masked`. */
  code: string;
  count: number;
}

/** What a summary says beyond the totals that are sealed. */
export interface SummaryDetails {
  refusalsByCode: Record<string, number>;
  /** By `METHOD PATH`, the first routes that were refused. */
  refusedRoutes: Record<string, number>;
  /** The hosted tools for which whole calls were refused. */
  refusedTools: Record<string, number>;
  /** Calls whose output limit was lowered to fit the budget. */
  loweredRequests: number;
  /** Calls whose reply ended at such a lowered limit. */
  cutRequests: number;
  /** Calls that waited for the budget that others had reserved. */
  waitedRequests: number;
  /** What the budget counted beyond the usage and costs that are known. */
  presumed: Spend;
  /** Calls that the upstream turned down. */
  failuresByCause: Record<string, number>;
  /** Calls that failed with no such cause, by their `outcome`. Those that a client left are not counted. */
  failuresByOutcome: Record<string, number>;
  estimatedRequests: number;
  egress: { requests: number; refusals: number };
  /** The first tunnelled requests that were refused, failed or masked. Similar requests share an entry. */
  egressTroubles: EgressTrouble[];
  /** By `HOST:PORT`, each service that was used, with the last reason for which it was not reached. */
  forwards: Record<string, ServiceUse>;
}

/** Counts by name. Once it has `most` names, new names are ignored. */
class Counts extends Map<string, number> {
  constructor(private readonly most = Infinity) {
    super();
  }

  add(name: string, times = 1): void {
    if (this.has(name) || this.size < this.most) this.set(name, (this.get(name) ?? 0) + times);
  }
}

/** Adds records up as they come. */
export class Tally {
  private readonly refusalsByCode = new Counts();
  private readonly refusedRoutes = new Counts(MAX_REFUSED_NAMES);
  private readonly refusedTools = new Counts(MAX_REFUSED_NAMES);
  private readonly egress = { requests: 0, refusals: 0 };
  private readonly egressTroubles = new Map<string, EgressTrouble>();
  private readonly forwards = new Map<string, ServiceUse>();
  private readonly failuresByCause = new Counts();
  private readonly failuresByOutcome = new Counts();
  private estimated = 0;
  private lowered = 0;
  private readonly presumed: Spend = { tokens: 0, costUsd: 0 };
  private cut = 0;
  private waited = 0;
  private partlyPriced = 0;
  private requests = 0;
  private refusals = 0;
  private priced = 0;
  private free = 0;
  private costUsd = 0;
  private readonly usage: Usage = { ...UNKNOWN_USAGE };
  private readonly dropped = new Set<string>();

  add(entry: Entry): void {
    if (entry.type === 'request') {
      this.requests++;
      if (entry.outputLimit) this.lowered++;
      if (entry.waitedMs !== undefined) this.waited++;
      for (const name of entry.dropped) if (this.dropped.size < MAX_DROPPED_NAMES) this.dropped.add(name);
    } else if (entry.type === 'response') {
      if (entry.cutByBudget) this.cut++;
      this.addResponse(entry);
    } else if (entry.type === 'egress_open') {
      this.egress.requests++;
    } else if (entry.type === 'egress') {
      if (entry.code) this.egress.refusals += entry.count ?? 1;
      this.addTrouble(entry);
    } else if (entry.type === 'forward_open' || entry.type === 'forward') {
      this.addForward(entry);
    } else if (entry.type === 'refusal') {
      this.refusals += entry.count ?? 1;
      this.refusalsByCode.add(entry.code, entry.count);
      if (entry.path) this.refusedRoutes.add(`${entry.method} ${entry.path}`);
      if (entry.tool) this.refusedTools.add(entry.tool);
    }
  }

  get totals(): Totals {
    const unpricedRequests = this.requests - this.priced - this.free;
    const nothingBillable = this.requests === this.free;
    const usage = { ...this.usage };
    if (nothingBillable) for (const count of COUNTS) usage[count] ??= 0;
    return {
      requests: this.requests,
      refusals: this.refusals,
      usage,
      costUsd: this.priced + this.partlyPriced > 0 || nothingBillable ? Number(this.costUsd.toFixed(12)) : null,
      unpricedRequests,
      dropped: [...this.dropped].sort(),
    };
  }

  get details(): SummaryDetails {
    return {
      refusalsByCode: Object.fromEntries(this.refusalsByCode),
      refusedRoutes: Object.fromEntries(this.refusedRoutes),
      refusedTools: Object.fromEntries(this.refusedTools),
      loweredRequests: this.lowered,
      presumed: { ...this.presumed },
      cutRequests: this.cut,
      waitedRequests: this.waited,
      failuresByCause: Object.fromEntries(this.failuresByCause),
      failuresByOutcome: Object.fromEntries(this.failuresByOutcome),
      estimatedRequests: this.estimated,
      egress: { ...this.egress },
      egressTroubles: [...this.egressTroubles.values()].map((trouble) => ({ ...trouble })),
      forwards: Object.fromEntries([...this.forwards].map(([service, use]) => [service, { ...use }])),
    };
  }

  private addTrouble({ host, port, method, path, rule, lacks, cause, ...entry }: EgressEntry): void {
    const code = entry.code ?? entry.error ?? (entry.masked && 'masked');
    if (!code || code === 'client_closed' || typeof host !== 'string') return;
    const key = JSON.stringify([code, host, port, lacks && [method, path]]);
    const trouble = this.egressTroubles.get(key) ?? { code, host, port, method, path, rule, lacks, cause, count: 0 };
    trouble.count++;
    if (this.egressTroubles.size < MAX_TROUBLES) this.egressTroubles.set(key, trouble);
  }

  private addForward(entry: ForwardOpenEntry | ForwardEntry): void {
    const service = `${entry.host}:${entry.hostPort}`;
    const use = this.forwards.get(service) ?? { connections: 0, failures: 0 };
    this.forwards.set(service, use);
    if (entry.type === 'forward_open') {
      use.connections++;
    } else if (entry.error) {
      use.failures++;
      use.error = entry.error;
    }
  }

  private addResponse(response: ResponseEntry): void {
    const { usage, costUsd, costSource, partial, estimated, cause, outcome, charged } = response;
    if (charged) {
      this.presumed.costUsd += Math.max(0, charged.costUsd - (costUsd ?? 0));
      const unreportedTokens = COUNTS.reduce((rest, count) => rest - (usage[count] ?? 0), charged.tokens);
      this.presumed.tokens += Math.max(0, unreportedTokens);
    }
    if (estimated) this.estimated++;
    if (cause) this.failuresByCause.add(cause);
    else if (outcome !== 'completed' && outcome !== 'client_closed') this.failuresByOutcome.add(outcome);
    for (const count of COUNTS) {
      const tokens = usage[count];
      if (tokens !== null) this.usage[count] = (this.usage[count] ?? 0) + tokens;
    }
    if (costSource === 'not_billed') this.free++;
    else if (partial) this.partlyPriced++;
    else if (costUsd !== null) this.priced++;
    this.costUsd += costUsd ?? 0;
  }
}
