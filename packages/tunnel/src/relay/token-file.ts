import { statSync, unlinkSync } from 'node:fs';
import { cleanSecret, quoted, readTextFile } from '@llm-proxy/base';

const MAX_FILE_BYTES = 16 * 1024;
const POLL_MS = 1000;
/** A newer file may be meant for another relay that is starting. */
const LEFT_FOR_OTHERS_MS = 10_000;

/**
 * The session's token. Its file is deleted once read. The issuer renews the token by writing a new file at that path.
 */
export class TokenFile {
  current: string;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly path: string) {
    this.current = this.read();
  }

  /** Deletes the file, so that the agent cannot read it, and polls for the next one. */
  deleteAndWatch(): void {
    if (this.path === '-') return;
    unlinkSync(this.path);
    this.timer = setInterval(() => this.refresh(LEFT_FOR_OTHERS_MS), POLL_MS).unref();
  }

  /** Reads and deletes a new token file, if there is one that is at least `minAgeMs` old. */
  refresh(minAgeMs = -Infinity): void {
    try {
      if (!this.timer || Date.now() - statSync(this.path).mtimeMs < minAgeMs) return;
      this.current = this.read();
      unlinkSync(this.path);
    } catch {
      // There is no file, or it is half written. The old token serves until the next poll.
    }
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private read(): string {
    return cleanSecret(
      readTextFile(this.path, 'the token file', MAX_FILE_BYTES),
      `The token file ${quoted(this.path)}`,
    );
  }
}
