import { quoted } from './text.ts';
import { UsageError } from './user-error.ts';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** Node's timers fire at once beyond 2^31 ms. */
const LONGEST_MS = 24 * 86_400_000;

/** Milliseconds from `90`, `90s`, `1.5h` and the like, or NaN. A bare number is seconds. */
export function durationIn(value: string | number): number {
  const match = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d)?$/.exec(String(value).trim().toLowerCase());
  return match ? Math.round(Number(match[1]) * (UNIT_MS[match[2] ?? 's'] ?? NaN)) : NaN;
}

/** Milliseconds of a duration that a timer can wait for. Throws for any other value. */
export function parseDuration(value: string | number, name: string): number {
  const ms = durationIn(value);
  if (ms >= 1 && ms <= LONGEST_MS) return ms;
  throw new UsageError(
    `${name} must be a duration such as 90s, 15m or 2h, from 1ms to 24d; got ${quoted(String(value))}.`,
  );
}

export function parseWhole(value: string | number, name: string, least = 0, most = Number.MAX_SAFE_INTEGER): number {
  const text = String(value).trim();
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
  throw new UsageError(`${name} must be a whole number, ${range}; got ${quoted(String(value))}.`);
}
