/**
 * Given items with which a check passes, returns a few of them with which it still does. Earlier items are preferred.
 * It finds the shortest passing start of the list by halving. That start's last item is needed, and the search goes on
 * before it. When `passes` gives undefined, because the tries are used up, all that may be needed are returned.
 */
export async function narrow<T>(items: T[], passes: (chosen: T[]) => Promise<boolean | undefined>): Promise<T[]> {
  const needed: T[] = [];
  let rest = items;
  while (rest.length > 0) {
    // With `needed`, the first `enough` items are known to pass, and fewer than `least` to fail.
    let least = 0;
    let enough = rest.length;
    while (least < enough) {
      // Most commands lack one thing, so once one is found, it is first tried alone.
      const count = needed.length > 0 && least === 0 ? 0 : Math.floor((least + enough) / 2);
      const passed = await passes([...rest.slice(0, count), ...needed]);
      if (passed === undefined) return [...rest.slice(0, enough), ...needed];
      if (passed) enough = count;
      else least = count + 1;
    }
    needed.unshift(...rest.slice(Math.max(0, enough - 1), enough));
    rest = rest.slice(0, Math.max(0, enough - 1));
  }
  return needed;
}
