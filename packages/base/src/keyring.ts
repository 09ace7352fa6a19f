import { hash } from 'node:crypto';
import { runKeyCommand, type KeyCommand } from './run-key-command.ts';
import { SecretMask } from './secret-mask.ts';

/** The part of `--key-ttl` after which the next key is fetched. */
const RENEW_AT = 0.8;
/** After a renewal that failed or did not help, so that an agent cannot have keys minted at will. */
const PAUSE_MS = 5000;

export interface KeySettings {
  key: string;
  keyCommand?: KeyCommand;
  /** Masked like the key. */
  otherSecrets?: string[];
}

/** A key, its renewal, and every secret that it has been. */
export class Keyring {
  readonly secrets: string[] = [];
  readonly mask = new SecretMask([]);
  private key = '';
  private expires = Infinity;
  private renewal: Promise<string> | undefined;
  private pausedUntil = -Infinity;
  private timer: NodeJS.Timeout | undefined;
  private readonly closed = new AbortController();
  private readonly command: KeyCommand | undefined;

  constructor(
    { key, keyCommand, otherSecrets = [] }: KeySettings,
    private readonly onKey?: (key: string) => void,
  ) {
    this.command = keyCommand;
    this.secrets.push(...otherSecrets);
    this.mask.add(otherSecrets);
    this.take(key, keyCommand?.ranAt ?? Date.now());
  }

  get canRenew(): boolean {
    return this.command !== undefined;
  }

  /** The key to send now. It is a promise only when the last one has run out. */
  current(): string | Promise<string> {
    return Date.now() < this.expires ? this.key : this.renew(this.key);
  }

  /** A key in place of `stale`. Callers at one time share one run of the command, and late ones get its key. */
  renew(stale: string): Promise<string> {
    const { command } = this;
    if (!command || stale !== this.key) return Promise.resolve(this.key);
    if (this.renewal && performance.now() < this.pausedUntil) return this.renewal;
    const ranAt = Date.now();
    this.pausedUntil = Infinity;
    this.renewal = runKeyCommand(command, this.closed.signal).then(
      (key) => {
        this.pausedUntil = -Infinity;
        this.take(key, ranAt);
        return key;
      },
      (error: unknown) => {
        this.pausedUntil = performance.now() + PAUSE_MS;
        if (Date.now() < this.expires) this.renewIn(PAUSE_MS);
        throw error;
      },
    );
    return this.renewal;
  }

  /** A new key was refused too, so the fault is elsewhere. */
  didNotHelp(): void {
    if (this.pausedUntil < performance.now()) this.pausedUntil = performance.now() + PAUSE_MS;
  }

  close(): void {
    clearTimeout(this.timer);
    this.closed.abort();
  }

  private take(key: string, ranAt: number): void {
    if (!this.secrets.includes(key)) {
      this.secrets.push(key);
      this.onKey?.(key);
      // LiteLLM's errors quote the key's SHA-256, against which guesses could be checked.
      this.mask.add([key, hash('sha256', key)]);
    }
    this.key = key;
    const ttlMs = this.command?.ttlMs;
    if (ttlMs === undefined) return;
    this.expires = ranAt + ttlMs;
    this.renewIn(Math.max(ranAt + ttlMs * RENEW_AT - Date.now(), ttlMs * (1 - RENEW_AT)));
  }

  private renewIn(ms: number): void {
    clearTimeout(this.timer);
    if (this.command?.ttlMs === undefined || this.closed.signal.aborted) return;
    const renew = (): void => {
      if (this.pausedUntil !== Infinity) this.pausedUntil = -Infinity;
      // The call that finds the key run out reports the failure.
      this.renew(this.key).catch(() => {});
    };
    this.timer = setTimeout(renew, ms).unref();
  }
}
