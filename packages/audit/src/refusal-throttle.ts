import type { EgressEntry, Recorder, RefusalEntry } from './records.ts';

const WINDOW_MS = 60_000;
const LINES_PER_WINDOW = 100;

type Refused = RefusalEntry | (EgressEntry & { code: string });

/**
 * Logs refusals at a bounded rate. A refusal costs the agent nothing, so it could otherwise fill the disk with them.
 * Past `LINES_PER_WINDOW`, they are only counted by code.
 */
export class RefusalThrottle {
  private seenInWindow = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly counted = new Map<string, Refused>();

  constructor(private readonly log: Recorder) {}

  refuse(entry: Refused): void {
    this.timer ??= setTimeout(() => this.flush(), WINDOW_MS).unref();
    this.seenInWindow++;
    if (this.seenInWindow <= LINES_PER_WINDOW && this.tryAppend(entry)) return;
    const count = (this.counted.get(entry.code)?.count ?? 0) + 1;
    const withoutDetails =
      entry.type === 'egress'
        ? { ...entry, host: null, port: null, method: null, path: null, sessionId: undefined, rule: undefined }
        : { type: entry.type, status: entry.status, code: entry.code };
    this.counted.set(entry.code, { ...withoutDetails, count });
  }

  /** Writes one line for each code that was only counted, and opens a new window. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.seenInWindow = 0;
    for (const [code, entry] of this.counted) if (this.tryAppend(entry)) this.counted.delete(code);
  }

  private tryAppend(entry: Refused): boolean {
    try {
      this.log.append(entry);
      return true;
    } catch {
      return false;
    }
  }
}
