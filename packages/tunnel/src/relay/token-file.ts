import { statSync, unlinkSync } from 'node:fs';
import { cleanSecret, quoted, readTextFile } from '@llm-proxy/base';

const POLL_MS = 1000;
/** A newer file may be meant for another relay that is starting. */
const LEFT_FOR_OTHERS_MS = 10_000;

/** The session's token. Whoever issued it renews it by putting a new file in its place, which is taken and deleted too. */
export class TokenFile {
  current: string;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly path: string) {
    this.current = this.read();
  }

  /** Deletes the file, and looks out for the next. */
  take(): void {
    if (this.path === '-') return;
    unlinkSync(this.path);
    this.timer = setInterval(() => this.refresh(LEFT_FOR_OTHERS_MS), POLL_MS).unref();
  }

  /** Takes a file that has lain there this long, if there is one. */
  refresh(ageMs = -Infinity): void {
    try {
      if (!this.timer || Date.now() - statSync(this.path).mtimeMs < ageMs) return;
      this.current = this.read();
      unlinkSync(this.path);
    } catch {
      // There is none, or it is half written. The old token serves until the next look.
    }
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private read(): string {
    return cleanSecret(readTextFile(this.path, 'the token file', 16 * 1024), `The token file ${quoted(this.path)}`);
  }
}
