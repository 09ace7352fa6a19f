const AT_ONCE = 8;

/** Like `Promise.all` over a map, for steps that each start a process. */
export async function mapInBatches<T, R>(items: T[], step: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let from = 0; from < items.length; from += AT_ONCE) {
    const batch = items.slice(from, from + AT_ONCE);
    const batchResults = await Promise.all(batch.map(step));
    results.push(...batchResults);
  }
  return results;
}
