// Connects --transcript and --otel to a run. Neither can change a call, and each is loaded only if it is asked for.
import { transcriptPathOf, type AuditRecord, type Recorder } from '@llm-proxy/audit';
import { loadTranscriber, type Host } from '@llm-proxy/host';
import type { Spans } from '../otel/spans.ts';
import type { ProxyConfig } from '../settings/proxy-config.ts';

export class Observers {
  /** Where the log says that the transcript ends, and whether the run's last start ended without a seal. */
  private readonly transcriptEnd = { end: 0, crashed: false };
  private spans: Spans | undefined;
  private closeTranscript = (): void => {};

  constructor(private readonly config: ProxyConfig) {}

  /** Takes the records of the run's earlier starts. */
  replay(record: AuditRecord): void {
    if (record.type === 'transcript') this.transcriptEnd.end = record.at + record.bytes;
    this.transcriptEnd.crashed = record.type !== 'stop';
  }

  /** Returns the log to write to. With --otel, it also passes each entry on to the spans. */
  async watchLog(log: Recorder): Promise<Recorder> {
    const { otel, settings } = this.config;
    if (!otel) return log;
    const { openSpans } = await import('../otel/spans.ts');
    const spans = openSpans(otel, settings);
    this.spans = spans;
    return {
      append: (entry) => {
        const hash = log.append(entry);
        spans.add(entry);
        return hash;
      },
    };
  }

  async watchCalls(proxy: Host, log: Recorder, auditLogPath: string, secrets: () => string[]): Promise<void> {
    if (!this.config.transcript) return;
    const { Transcriber } = await loadTranscriber();
    const transcriber = new Transcriber(transcriptPathOf(auditLogPath), log, this.transcriptEnd, secrets);
    transcriber.open();
    proxy.recordCall = (callId, request) => transcriber.record(callId, request);
    this.closeTranscript = () => transcriber.close();
  }

  async close(log: Recorder): Promise<void> {
    this.closeTranscript();
    const error = await this.spans?.close();
    if (error !== undefined) log.append({ type: 'fault', of: 'otel', error });
  }
}
