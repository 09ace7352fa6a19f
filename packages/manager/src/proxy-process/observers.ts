// What only looks on: the transcript and the spans. Each is loaded only when it is asked for.
import { transcriptPathOf, type AuditRecord, type Recorder } from '@llm-proxy/audit';
import { loadTranscriber, type Host } from '@llm-proxy/host';
import type { Spans } from '../otel/spans.ts';
import type { ProxyConfig } from '../settings/proxy-config.ts';

export class Observers {
  private readonly transcriptEnd = { end: 0, crashed: false };
  private spans: Spans | undefined;
  private closeTranscript = (): void => {};

  constructor(private readonly config: ProxyConfig) {}

  /** Takes the records of the run's earlier starts. */
  replay(record: AuditRecord): void {
    if (record.type === 'transcript') this.transcriptEnd.end = record.at + record.bytes;
    this.transcriptEnd.crashed = record.type !== 'stop';
  }

  /** Gives the log, made to show each record to the spans too. */
  async watchLog(log: Recorder): Promise<Recorder> {
    const { otel, settings } = this.config;
    const spans = (this.spans = otel && (await import('../otel/spans.ts')).openSpans(otel, settings));
    if (!spans) return log;
    return {
      append: (entry) => {
        const hash = log.append(entry);
        spans.see(entry);
        return hash;
      },
    };
  }

  async watchCalls(host: Host, log: Recorder, auditLogPath: string, secrets: () => string[]): Promise<void> {
    if (!this.config.transcript) return;
    const { Transcriber } = await loadTranscriber();
    const transcriber = new Transcriber(transcriptPathOf(auditLogPath), log, this.transcriptEnd, secrets);
    transcriber.open();
    host.recordCall = (callId, request) => transcriber.record(callId, request);
    this.closeTranscript = () => transcriber.close();
  }

  async close(log: Recorder): Promise<void> {
    this.closeTranscript();
    const error = await this.spans?.close();
    if (error !== undefined) log.append({ type: 'fault', of: 'otel', error });
  }
}
