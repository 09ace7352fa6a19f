import { hash } from 'node:crypto';
import type { KeyVerdict } from './key-verdict.ts';
import type { KeyCommand } from './plan-key-command.ts';
import { runKeyCommand } from './run-key-command.ts';
import { SecretMask } from './secret-mask.ts';
import { describeError } from './user-error.ts';

/** The part of `--key-ttl` after which the next key is fetched. */
const RENEW_AT = 0.8;
/** After a renewal that is not known to have helped, so that an agent cannot have keys minted at will. */
const PAUSE_MS = 5000;

export interface KeySettings {
  key: string;
  keyCommand?: KeyCommand;
  /** Masked like the key. */
  otherSecrets?: string[];
}

export interface Renewed {
  reason: 'ttl' | 'refused';
  error?: string;
}

export interface KeyHooks {
  onKey?: (key: string) => void;
  /** Called after each run of the command. If it throws, the new key is used all the same. */
  onRenewal?: (renewed: Renewed) => void;
}

/** A key, its renewal, and every secret that it has been. The proxy and the gateway both renew through this. */
export class Keyring {
  readonly secrets: string[] = [];
  readonly mask = new SecretMask([]);
  private key = '';
  private expires = Infinity;
  private renewal: Promise<string> | undefined;
  /** Infinity while the command runs. */
  private pausedUntil = -Infinity;
  /** A new key would be a way around the administrator. */
  private isBlocked = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly closed = new AbortController();
  private readonly command: KeyCommand | undefined;

  constructor(
    { key, keyCommand, otherSecrets = [] }: KeySettings,
    private readonly hooks: KeyHooks = {},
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
    return Date.now() < this.expires ? this.key : this.renew('ttl');
  }

  /** Takes what a reply said of the key `sent`. Resolves with another key if the request is worth sending again. */
  async afterReply(sent: string, verdict: KeyVerdict): Promise<string | undefined> {
    if (verdict === 'blocked') this.isBlocked = true;
    else if (verdict !== 'other' && sent === this.key) this.isBlocked = false;
    if (verdict !== 'stale') return undefined;
    const key = sent === this.key ? await this.renew('refused') : this.key;
    return key === sent ? undefined : key;
  }

  /** A request that was refused has passed with the new key, so that renewal was not the agent's doing. */
  helped(): void {
    if (this.pausedUntil !== Infinity) this.pausedUntil = -Infinity;
  }

  close(): void {
    clearTimeout(this.timer);
    this.closed.abort();
  }

  /** Callers at one time share one run of the command. */
  private renew(reason: Renewed['reason']): Promise<string> {
    const { command } = this;
    if (!command || this.isBlocked) return Promise.resolve(this.key);
    if (this.renewal && performance.now() < this.pausedUntil) return this.renewal;
    const ranAt = Date.now();
    this.pausedUntil = Infinity;
    this.renewal = runKeyCommand(command, this.closed.signal).then(
      (key) => {
        this.pausedUntil = reason === 'refused' ? performance.now() + PAUSE_MS : -Infinity;
        this.take(key, ranAt);
        this.report({ reason });
        return key;
      },
      (error: unknown) => {
        this.pausedUntil = performance.now() + PAUSE_MS;
        if (Date.now() < this.expires) this.renewIn(PAUSE_MS);
        this.report({ reason, error: describeError(error) });
        throw error;
      },
    );
    return this.renewal;
  }

  private report(renewed: Renewed): void {
    try {
      if (!this.closed.signal.aborted) this.hooks.onRenewal?.(renewed);
    } catch {
      // A log that cannot be written refuses the next request.
    }
  }

  private take(key: string, ranAt: number): void {
    if (!this.secrets.includes(key)) {
      this.secrets.push(key);
      this.hooks.onKey?.(key);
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
      this.renew('ttl').catch(() => {});
    };
    this.timer = setTimeout(renew, ms).unref();
  }
}
