/** Models come and go while a run lasts, but seldom. */
const FRESH_MS = 10 * 60_000;
const RETRY_MS = { withoutAnswer: 1000, withAnswer: 30_000 };

/** Takes how old its answer may be. Past that it waits for a new one, and gives the old if that fails. */
export type Remembered<T> = (mostAgeMs?: number) => Promise<T>;

/** Loads when first needed. Once it has an answer it gives that at once, and refreshes a stale one in the background. */
export function remembered<T>(load: () => Promise<T>): Remembered<T> {
  let known: { value: T; at: number } | undefined;
  let loading: Promise<T> | undefined;
  let loadsAgainAt = -Infinity;
  const refresh = (): Promise<T> => {
    if (loading && performance.now() < loadsAgainAt) return loading;
    loadsAgainAt = Infinity;
    loading = load();
    loading.then(
      (value) => {
        known = { value, at: performance.now() };
        loadsAgainAt = -Infinity;
      },
      () => (loadsAgainAt = performance.now() + (known ? RETRY_MS.withAnswer : RETRY_MS.withoutAnswer)),
    );
    return loading;
  };
  return async (mostAgeMs = Infinity) => {
    if (!known) return refresh();
    const { value, at } = known;
    const ageMs = performance.now() - at;
    if (ageMs > mostAgeMs) return refresh().catch(() => value);
    if (ageMs > FRESH_MS) void refresh();
    return value;
  };
}
