import type { AuditRecord } from './records.ts';

const NEVER_ENDED = 'the proxy ended before the reply was stored';
const NOT_TRANSCRIBED = 'the run was started without --transcript';

/** The sandbox cannot choose a cause, but an edited log could hold any number. */
const MAX_CAUSES = 20;

/** Counts the calls that a run's transcript does not hold whole, from the log's records in order. */
export class TranscriptGaps {
  private readonly callsByCause = new Map<string, number>();
  private readonly inFlight = new Set<string>();
  private hasTranscript = false;
  /** These two are of the run's latest start. */
  private isTranscribing = false;
  private untranscribedCalls = 0;

  add(record: AuditRecord): void {
    switch (record.type) {
      case 'start':
        this.endStart();
        this.isTranscribing = record.transcript !== undefined;
        break;
      case 'request':
        // A call with no model has no prompt.
        if (record.model === null) break;
        if (this.isTranscribing) this.inFlight.add(record.callId);
        else this.untranscribedCalls++;
        break;
      case 'transcript':
        // With format 1, only its lines show that a start had --transcript.
        this.isTranscribing = true;
        this.untranscribedCalls = 0;
        break;
      case 'response':
        this.inFlight.delete(record.callId);
        if (record.transcriptGap !== undefined) this.count(String(record.transcriptGap), 1);
        break;
      case 'stop':
        this.endStart();
    }
    this.hasTranscript ||= this.isTranscribing;
  }

  /** How many calls, by cause. Undefined if there are none. */
  get byCause(): Record<string, number> | undefined {
    return this.hasTranscript && this.callsByCause.size > 0 ? Object.fromEntries(this.callsByCause) : undefined;
  }

  private endStart(): void {
    this.count(NEVER_ENDED, this.inFlight.size);
    this.count(NOT_TRANSCRIBED, this.untranscribedCalls);
    this.inFlight.clear();
    this.untranscribedCalls = 0;
  }

  private count(cause: string, calls: number): void {
    if (calls === 0) return;
    const name = this.callsByCause.has(cause) || this.callsByCause.size < MAX_CAUSES ? cause : 'other causes';
    this.callsByCause.set(name, (this.callsByCause.get(name) ?? 0) + calls);
  }
}

/** One sentence for the summary, `verify` and the reports. Undefined if the transcript lacks nothing. */
export function describeGaps(byCause: Record<string, number> = {}, fault?: string): string | undefined {
  const gaps = Object.entries(byCause).map(
    ([cause, calls]) => `${calls === 1 ? '1 call has a gap' : `${calls} calls have a gap`} (${cause})`,
  );
  const causes = fault === undefined ? gaps : [...gaps, fault];
  return causes.length > 0 ? `The transcript is not whole: ${causes.join('; ')}.` : undefined;
}
