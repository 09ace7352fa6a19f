/** Models come and go while a run lasts, but an unknown name must not make us ask on every call. */
const FRESH_MS = 60_000;
const RETRY_MS = 1000;

/** Loads when first needed, and again once it is stale. Callers in between share one answer, or one failure. */
export function remembered<T>(load: () => Promise<T>): () => Promise<T> {
  let answer: Promise<T> | undefined;
  let expires = -Infinity;
  return () => {
    if (answer && performance.now() <= expires) return answer;
    expires = performance.now() + FRESH_MS;
    answer = load();
    answer.catch(() => (expires = performance.now() + RETRY_MS));
    return answer;
  };
}
