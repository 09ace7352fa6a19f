import type { Recorder, RefusalEntry } from './records.ts';

const WINDOW_MS = 60_000;
const LINES_PER_WINDOW = 100;

/** Records refusals, which cost the sandbox nothing, so that a flood of them cannot fill the disk. */
export class FloodGate {
  private written = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly counted = new Map<string, Required<RefusalEntry>>();

  constructor(private readonly log: Recorder) {}

  refuse(status: number, code: string): void {
    this.timer ??= setTimeout(() => this.flush(), WINDOW_MS).unref();
    if (this.written++ < LINES_PER_WINDOW && this.tryAppend({ type: 'refusal', status, code })) return;
    const count = (this.counted.get(code)?.count ?? 0) + 1;
    this.counted.set(code, { type: 'refusal', status, code, count });
  }

  /** Writes one line for each code that was only counted, and opens a new window. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.written = 0;
    for (const [code, entry] of this.counted) if (this.tryAppend(entry)) this.counted.delete(code);
  }

  private tryAppend(entry: RefusalEntry): boolean {
    try {
      this.log.append(entry);
      return true;
    } catch {
      return false;
    }
  }
}
