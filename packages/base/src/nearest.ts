/** The candidate that takes the fewest edits to reach, ignoring case and punctuation. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const bare = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const given = bare(word).slice(0, 64);
  // A part of a name, as in `cost` for `max-cost`, ranks between one wrong letter and two.
  const distance = (name: string): number =>
    Math.min(editDistance(given, name), given.length > 2 && name.includes(given) ? 1.5 : Infinity);
  return candidates.toSorted((a, b) => distance(bare(a)) - distance(bare(b)))[0];
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_cell, index) => index);
  for (const [line, letter] of [...from].entries()) {
    const next = [line + 1];
    for (const [at, other] of [...to].entries()) {
      const replaced = (row[at] ?? 0) + (letter === other ? 0 : 1);
      next.push(Math.min(replaced, (row[at + 1] ?? 0) + 1, (next[at] ?? 0) + 1));
    }
    row = next;
  }
  return row[to.length] ?? 0;
}
