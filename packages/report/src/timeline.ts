import type { AuditRecord } from '@llm-proxy/audit';

const MAX_MARKS = 1000;

export interface CallMark {
  start: number;
  end: number;
  model: string;
  outcome: string;
  costUsd: number | null;
  /** The run's cost once this call had ended. */
  totalUsd: number;
}

export interface RefusalMark {
  time: number;
  code: string;
}

/** An evenly thinned sample, so that a page for a million calls is as small as one for a thousand. */
class Sample<T> {
  kept: T[] = [];
  seen = 0;
  private stride = 1;

  add(item: T): void {
    const isSampled = this.seen % this.stride === 0;
    this.seen++;
    if (!isSampled) return;
    this.kept.push(item);
    if (this.kept.length <= MAX_MARKS) return;
    this.kept = this.kept.filter((_item, index) => index % 2 === 0);
    this.stride *= 2;
  }
}

export class Timeline {
  readonly calls = new Sample<CallMark>();
  readonly refusals = new Sample<RefusalMark>();
  start = Infinity;
  end = -Infinity;
  totalUsd = 0;

  add(record: AuditRecord, model = ''): void {
    const time = Date.parse(record.time);
    if (Number.isNaN(time)) return;
    this.start = Math.min(this.start, time);
    this.end = Math.max(this.end, time);
    if (record.type === 'refusal') this.refusals.add({ time, code: record.code });
    if (record.type !== 'response') return;
    this.totalUsd += record.costUsd ?? 0;
    const start = Math.max(this.start, time - (Number(record.durationMs) || 0));
    this.calls.add({
      start,
      end: time,
      model,
      outcome: String(record.outcome),
      costUsd: record.costUsd,
      totalUsd: this.totalUsd,
    });
  }
}
