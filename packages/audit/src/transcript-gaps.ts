import type { AuditRecord } from './records.ts';

const NEVER_ENDED = 'the proxy ended before the reply was stored';
const NOT_ENDED = 'no reply is stored: the call goes on, or the proxy was killed';
const NOT_TRANSCRIBED = 'the run was started without --transcript';

/** The sandbox cannot choose a cause, but an edited log could hold any number. */
const MAX_CAUSES = 20;

/** A call that the transcript does not hold whole. */
export interface Gap {
  callId: string;
  cause: string;
}

/** Finds the gaps in a log's records. In a run that never had a transcript, that is every call. */
export class CallGaps {
  hasTranscript = false;
  private readonly inFlight = new Set<string>();
  /** Whether the run's latest start had --transcript. */
  private isTranscribing = false;

  /** Takes the records in order, and returns the gaps that this one shows. */
  take(record: AuditRecord): Gap[] {
    let gaps: Gap[] = [];
    switch (record.type) {
      case 'request':
        // A call with no model has no prompt.
        if (record.model !== null) this.inFlight.add(record.callId);
        break;
      case 'transcript':
        // With format 1, only its lines show that a start had --transcript.
        this.isTranscribing = true;
        break;
      case 'response': {
        const cause = this.isTranscribing ? record.transcriptGap : NOT_TRANSCRIBED;
        const hadPrompt = this.inFlight.delete(record.callId);
        if (hadPrompt && cause !== undefined) gaps = [{ callId: record.callId, cause: String(cause) }];
        break;
      }
      case 'start':
      case 'stop':
        gaps = this.gapsInFlight(NEVER_ENDED);
        this.inFlight.clear();
        this.isTranscribing = record.type === 'start' && record.transcript !== undefined;
    }
    this.hasTranscript ||= this.isTranscribing;
    return gaps;
  }

  /** The calls that have not ended by the last record taken. */
  get open(): Gap[] {
    return this.gapsInFlight(NOT_ENDED);
  }

  private gapsInFlight(cause: string): Gap[] {
    return [...this.inFlight].map((callId) => ({ callId, cause: this.isTranscribing ? cause : NOT_TRANSCRIBED }));
  }
}

/** Counts a run's gaps by their causes. */
export class TranscriptGaps {
  private readonly gaps = new CallGaps();
  private readonly callsByCause = new Map<string, number>();

  add(record: AuditRecord): void {
    countCauses(this.callsByCause, this.gaps.take(record));
  }

  /** Undefined if there are none, or the run never had a transcript. */
  get byCause(): Record<string, number> | undefined {
    const all = new Map(this.callsByCause);
    countCauses(all, this.gaps.open);
    return this.gaps.hasTranscript && all.size > 0 ? Object.fromEntries(all) : undefined;
  }
}

function countCauses(counts: Map<string, number>, gaps: Gap[]): void {
  for (const { cause } of gaps) {
    const name = counts.has(cause) || counts.size < MAX_CAUSES ? cause : 'other causes';
    counts.set(name, (counts.get(name) ?? 0) + 1);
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
