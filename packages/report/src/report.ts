import {
  Tally,
  verify,
  type AuditRecord,
  type Details,
  type Limits,
  type Summary,
  type Totals,
  type Verdict,
} from '@llm-proxy/audit';
import { readingLog, readSummary } from './read-summary.ts';
import { Timeline } from './timeline.ts';

/** The sandbox chooses model names, so the rows are bounded. */
const MAX_MODELS = 200;
const NO_MODEL = '(no model)';
const OTHER_MODELS = '(other models)';

export interface ModelRow extends Pick<Totals, 'requests' | 'usage' | 'costUsd' | 'unpricedRequests'> {
  model: string;
}

export interface RunReport extends Summary {
  verdict: Verdict['state'];
  /** Those of its last start. */
  limits: Limits;
  models: ModelRow[];
}

/** The totals of all the runs. For a single run it is that run's summary too. */
export interface Report extends Totals, Details {
  auditLogPath: string | null;
  head: string | null;
  models: ModelRow[];
  runs: RunReport[];
}

class ByModel {
  private readonly tallies = new Map<string, Tally>();

  add(model: string, record: AuditRecord): void {
    const name = this.tallies.has(model) || this.tallies.size < MAX_MODELS ? model : OTHER_MODELS;
    const tally = this.tallies.get(name) ?? new Tally();
    this.tallies.set(name, tally);
    tally.add(record);
  }

  get rows(): ModelRow[] {
    return [...this.tallies]
      .map(([model, { totals }]) => ({
        model,
        requests: totals.requests,
        usage: totals.usage,
        costUsd: totals.costUsd,
        unpricedRequests: totals.unpricedRequests,
      }))
      .sort((a, b) => (b.costUsd ?? 0) - (a.costUsd ?? 0) || (a.model < b.model ? -1 : 1));
  }
}

/** Reads the logs in constant memory. The first `withTimelines` runs get a timeline. */
export function buildReport(paths: string[], withTimelines = 0): { report: Report; timelines: Timeline[] } {
  const [tally, allModels] = [new Tally(), new ByModel()];
  const timelines: Timeline[] = [];
  const runs = paths.map((path, index): RunReport => {
    const timeline = index < withTimelines ? new Timeline() : undefined;
    const models = new ByModel();
    const inFlight = new Map<string, string>();
    let limits: Limits = {};
    const summary = readSummary(path, (record) => {
      tally.add(record);
      if (record.type === 'start') limits = record.limits ?? {};
      if (record.type === 'request') inFlight.set(record.callId, record.model ?? NO_MODEL);
      const model = record.type === 'request' || record.type === 'response' ? inFlight.get(record.callId) : undefined;
      if (model !== undefined) for (const table of [models, allModels]) table.add(model, record);
      if (record.type === 'response') inFlight.delete(record.callId);
      timeline?.add(record, model);
    });
    if (timeline) timelines.push(timeline);
    return { ...summary, verdict: readingLog(path, () => verify(path)).state, limits, models: models.rows };
  });
  const single = runs.length === 1 ? runs[0] : undefined;
  return {
    report: {
      auditLogPath: null,
      head: null,
      ...single,
      ...tally.totals,
      ...tally.details,
      models: allModels.rows,
      runs,
    },
    timelines,
  };
}
