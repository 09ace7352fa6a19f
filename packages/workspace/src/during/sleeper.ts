import { watch, type FSWatcher } from 'node:fs';

export const SHORTEST_SLEEP_MS = 20;

/**
 * Sleeps between rounds of the sync, and can wake early when something changes directly in one of `folders`.
 * A missed event only costs time, because each round polls for changes anyway.
 */
export class Sleeper {
  private watchers: FSWatcher[] = [];
  private wake: (() => void) | undefined;
  private wakesOnChange = false;

  constructor(
    private readonly folders: string[],
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.wake?.());
  }

  sleep(ms: number): Promise<void> {
    return this.wait(ms, false);
  }

  async sleepUntilChange(ms: number): Promise<void> {
    if (this.watchers.length === 0) this.watchers = this.folders.flatMap((folder) => this.tryToWatch(folder));
    await this.wait(ms, true);
    // The first event of a git command is the making of its lock, so give the command a moment to finish.
    const isWatchOver = this.watchers.length === 0;
    if (isWatchOver) await this.sleep(SHORTEST_SLEEP_MS);
  }

  close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private wait(ms: number, wakesOnChange: boolean): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.signal.aborted ? 0 : ms);
      this.wakesOnChange = wakesOnChange;
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** The first event ends the watch, so that an agent's flood of events costs nothing. */
  private tryToWatch(folder: string): FSWatcher[] {
    try {
      const onEvent = (): void => {
        this.close();
        if (this.wakesOnChange) this.wake?.();
      };
      return [watch(folder, onEvent).on('error', onEvent)];
    } catch {
      // The kernel's watches can run out.
      return [];
    }
  }
}
