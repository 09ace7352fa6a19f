/** Models come and go while a run lasts, but seldom. */
const FRESH_MS = 10 * 60_000;
const RETRY_MS = { withoutValue: 1000, withValue: 30_000 };

/**
 * Gives the cached value. If that is older than `maxAgeMs`, it waits for a new one, and gives the old one on failure.
 */
export type Remembered<T> = (maxAgeMs?: number) => Promise<T>;

/** Caches what `load` gives. It loads on first use, and refreshes a stale value in the background. */
export function remembered<T>(load: () => Promise<T>): Remembered<T> {
  let known: { value: T; at: number } | undefined;
  let loading: Promise<T> | undefined;
  let loadsAgainAt = -Infinity;
  const refresh = (): Promise<T> => {
    // Callers share a load that is under way, and one that has just failed.
    if (loading && performance.now() < loadsAgainAt) return loading;
    loadsAgainAt = Infinity;
    loading = load();
    loading.then(
      (value) => {
        known = { value, at: performance.now() };
        loadsAgainAt = -Infinity;
      },
      () => {
        const pauseMs = known ? RETRY_MS.withValue : RETRY_MS.withoutValue;
        loadsAgainAt = performance.now() + pauseMs;
      },
    );
    return loading;
  };
  return async (maxAgeMs = Infinity) => {
    if (!known) return refresh();
    const { value, at } = known;
    const ageMs = performance.now() - at;
    if (ageMs > maxAgeMs) return refresh().catch(() => value);
    if (ageMs > FRESH_MS) void refresh();
    return value;
  };
}
