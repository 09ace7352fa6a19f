// The one place that decides when a key is renewed. The proxy and the gateway tell it what each reply said of the key.
import { hash } from 'node:crypto';
import type { KeyVerdict } from './key-verdict.ts';
import type { KeyCommand } from './plan-key-command.ts';
import { runKeyCommand } from './run-key-command.ts';
import { SecretMask } from './secret-mask.ts';
import { describeError } from './user-error.ts';

/** The fraction of `--key-ttl` after which the next key is fetched. */
const RENEW_AT_FRACTION = 0.8;
/** The pause after a renewal that failed or that a reply provoked, so that an agent cannot have keys minted at will. */
const PAUSE_MS = 5000;
const NO_PAUSE = -Infinity;
const UNTIL_COMMAND_ENDS = Infinity;

export interface KeySettings {
  key: string;
  keyCommand?: KeyCommand;
  /** Masked like the key. */
  otherSecrets?: string[];
}

/** One run of the key command. These fields are written to the log. */
export interface RenewalReport {
  reason: 'ttl' | 'refused';
  error?: string;
}

export interface KeyHooks {
  /** Called once for each distinct key, the first included, before the key is used. */
  onKey?: (key: string) => void;
  /** Called after each run of the command. If the hook throws, the new key is still used. */
  onRenewal?: (report: RenewalReport) => void;
}

/** Holds the current key, renews it with the key command, and masks it and every earlier key. */
export class Keyring {
  /** Earlier keys stay here and in the mask, because they may still be valid. */
  readonly secrets: string[] = [];
  readonly mask = new SecretMask([]);
  private key = '';
  private expiresAt = Infinity;
  private lastRenewal: Promise<string> | undefined;
  /** Until this `performance.now()`, `renew` gives the result of `lastRenewal` and does not run the command. */
  private pausedUntil = NO_PAUSE;
  /** An administrator has blocked the key. It is then not renewed, because a new key would evade the block. */
  private isBlocked = false;
  private renewalTimer: NodeJS.Timeout | undefined;
  private readonly closed = new AbortController();
  private readonly command: KeyCommand | undefined;

  constructor(
    { key, keyCommand, otherSecrets = [] }: KeySettings,
    private readonly hooks: KeyHooks = {},
  ) {
    this.command = keyCommand;
    this.secrets.push(...otherSecrets);
    this.mask.add(otherSecrets);
    this.useKey(key, keyCommand?.ranAt ?? Date.now());
  }

  get canRenew(): boolean {
    return this.command !== undefined;
  }

  /** The key to send now. The result is a promise only when the key has expired and must be renewed first. */
  current(): string | Promise<string> {
    return Date.now() < this.expiresAt ? this.key : this.renew('ttl');
  }

  /** Takes what a reply said of `sentKey`. Resolves with a different key if the request is worth sending again. */
  async afterReply(sentKey: string, verdict: KeyVerdict): Promise<string | undefined> {
    const sentCurrentKey = sentKey === this.key;
    if (verdict === 'blocked') this.isBlocked = true;
    else if (verdict !== 'other' && sentCurrentKey) this.isBlocked = false;
    if (verdict !== 'stale') return undefined;
    // If the key was replaced while the request was in flight, there is no need to renew it again.
    const newestKey = sentCurrentKey ? await this.renew('refused') : this.key;
    return newestKey === sentKey ? undefined : newestKey;
  }

  /** Call when a failed request has passed with the new key. The old key really was stale, so no pause is needed. */
  confirmRenewal(): void {
    this.endPause();
  }

  close(): void {
    clearTimeout(this.renewalTimer);
    this.closed.abort();
  }

  /** Concurrent callers share one run of the command. */
  private renew(reason: RenewalReport['reason']): Promise<string> {
    const { command } = this;
    if (!command || this.isBlocked) return Promise.resolve(this.key);
    if (this.lastRenewal && performance.now() < this.pausedUntil) return this.lastRenewal;
    const ranAt = Date.now();
    this.pausedUntil = UNTIL_COMMAND_ENDS;
    const onSuccess = (key: string): string => {
      this.pausedUntil = reason === 'refused' ? performance.now() + PAUSE_MS : NO_PAUSE;
      this.useKey(key, ranAt);
      this.report({ reason });
      return key;
    };
    const onFailure = (error: unknown): never => {
      this.pausedUntil = performance.now() + PAUSE_MS;
      if (Date.now() < this.expiresAt) this.scheduleRenewal(PAUSE_MS);
      this.report({ reason, error: describeError(error) });
      throw error;
    };
    this.lastRenewal = runKeyCommand(command, this.closed.signal).then(onSuccess, onFailure);
    return this.lastRenewal;
  }

  private endPause(): void {
    if (this.pausedUntil !== UNTIL_COMMAND_ENDS) this.pausedUntil = NO_PAUSE;
  }

  private report(report: RenewalReport): void {
    try {
      if (!this.closed.signal.aborted) this.hooks.onRenewal?.(report);
    } catch {
      // The hook writes to the log. If the log cannot be written, the next request is refused for that reason.
    }
  }

  /** Makes `key` the current key. Its lifetime counts from `ranAt`, when the command that printed it was started. */
  private useKey(key: string, ranAt: number): void {
    if (!this.secrets.includes(key)) {
      this.secrets.push(key);
      this.hooks.onKey?.(key);
      // The errors of LiteLLM 1.108.22 quote the key's SHA-256, against which an agent could check guesses.
      this.mask.add([key, hash('sha256', key)]);
    }
    this.key = key;
    const ttlMs = this.command?.ttlMs;
    if (ttlMs === undefined) return;
    this.expiresAt = ranAt + ttlMs;
    const dueInMs = ranAt + ttlMs * RENEW_AT_FRACTION - Date.now();
    // Without a shortest wait, a command that takes most of the lifetime would run without a break.
    const shortestWaitMs = ttlMs * (1 - RENEW_AT_FRACTION);
    this.scheduleRenewal(Math.max(dueInMs, shortestWaitMs));
  }

  private scheduleRenewal(delayMs: number): void {
    clearTimeout(this.renewalTimer);
    if (this.command?.ttlMs === undefined || this.closed.signal.aborted) return;
    const renewNow = (): void => {
      this.endPause();
      // No request waits for this renewal. A failure reaches the first request that finds the key expired.
      this.renew('ttl').catch(() => {});
    };
    this.renewalTimer = setTimeout(renewNow, delayMs).unref();
  }
}
