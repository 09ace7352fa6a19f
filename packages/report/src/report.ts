import {
  Tally,
  verify,
  type AuditRecord,
  type SummaryDetails,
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
const NO_TAG = '(no tag)';

export type Figures = Pick<Totals, 'requests' | 'usage' | 'costUsd' | 'unpricedRequests'>;

export interface ModelRow extends Figures {
  /** The name that was asked for. */
  model: string;
  /** How many of its calls each model answered, where the replies say. */
  answeredBy?: Record<string, number>;
}

/** A call counts in each of its tags. */
export interface TagRow extends Figures {
  tag: string;
}

export interface RunReport extends Summary {
  verdict: Verdict['state'];
  startedAt: string;
  /** The limits of the run's last start. */
  limits: Limits;
  tags: string[];
  models: ModelRow[];
}

/** The totals of all the runs. For a single run it is that run's summary too. */
export interface Report extends Totals, SummaryDetails {
  auditLogPath: string | null;
  head: string | null;
  models: ModelRow[];
  byTag: TagRow[];
  runs: RunReport[];
  skipped: Skipped[];
}

/** A file that was given, and is no log. */
export interface Skipped {
  path: string;
  reason: string;
}

const figuresOf = ({ totals: { requests, usage, costUsd, unpricedRequests } }: Tally): Figures => ({
  requests,
  usage,
  costUsd,
  unpricedRequests,
});

const dearestFirst = <Row extends Figures>(rows: Row[], nameOf: (row: Row) => string): Row[] =>
  rows.sort((a, b) => (b.costUsd ?? 0) - (a.costUsd ?? 0) || (nameOf(a) < nameOf(b) ? -1 : 1));

const bounded = (names: Map<string, unknown>, name: string): string =>
  names.has(name) || names.size < MAX_MODELS ? name : OTHER_MODELS;

class ByModel {
  private readonly models = new Map<string, { tally: Tally; answerers: Map<string, number> }>();

  add(model: string, record: AuditRecord): void {
    const name = bounded(this.models, model);
    const row = this.models.get(name) ?? { tally: new Tally(), answerers: new Map<string, number>() };
    this.models.set(name, row);
    row.tally.add(record);
    if (record.type !== 'response' || typeof record.answeredBy !== 'string') return;
    const answerer = bounded(row.answerers, record.answeredBy);
    row.answerers.set(answerer, (row.answerers.get(answerer) ?? 0) + 1);
  }

  get rows(): ModelRow[] {
    const rows = [...this.models].map(([model, { tally, answerers }]) => ({
      model,
      ...figuresOf(tally),
      ...(answerers.size > 0 && { answeredBy: Object.fromEntries(answerers) }),
    }));
    return dearestFirst(rows, ({ model }) => model);
  }
}

class ByTag {
  private readonly tallies = new Map<string, Tally>();

  add(tags: string[], record: AuditRecord): void {
    for (const tag of tags.length > 0 ? tags : [NO_TAG]) {
      const tally = this.tallies.get(tag) ?? new Tally();
      this.tallies.set(tag, tally);
      tally.add(record);
    }
  }

  get rows(): TagRow[] {
    return dearestFirst(
      [...this.tallies].map(([tag, tally]) => ({ tag, ...figuresOf(tally) })),
      ({ tag }) => tag,
    );
  }
}

/** Reads the logs in constant memory. The first `withTimelines` runs get a timeline. */
export function buildReport(
  paths: string[],
  skipped: Skipped[],
  withTimelines = 0,
): { report: Report; timelines: Timeline[] } {
  const tally = new Tally();
  const allModels = new ByModel();
  const byTag = new ByTag();
  const timelines: Timeline[] = [];
  const runs = paths.map((path, index): RunReport => {
    const timeline = index < withTimelines ? new Timeline() : undefined;
    const models = new ByModel();
    const inFlight = new Map<string, string>();
    let limits: Limits = {};
    let tags: string[] = [];
    let startedAt = '';
    const summary = readSummary(path, (record) => {
      startedAt ||= record.time;
      tally.add(record);
      if (record.type === 'start') {
        limits = record.limits ?? {};
        tags = Array.isArray(record.tags) ? record.tags.map(String) : [];
      }
      if (record.type === 'update') limits = record.limits;
      if (record.type === 'request') inFlight.set(record.callId, record.model ?? NO_MODEL);
      const model = record.type === 'request' || record.type === 'response' ? inFlight.get(record.callId) : undefined;
      if (model !== undefined) {
        models.add(model, record);
        allModels.add(model, record);
        byTag.add(tags, record);
      }
      if (record.type === 'response') inFlight.delete(record.callId);
      timeline?.add(record, model);
    });
    if (timeline) timelines.push(timeline);
    return {
      ...summary,
      verdict: readingLog(path, () => verify(path)).state,
      startedAt,
      limits,
      tags,
      models: models.rows,
    };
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
      byTag: byTag.rows,
      runs,
      skipped,
    },
    timelines,
  };
}
