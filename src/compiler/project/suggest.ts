function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j + 1]! + 1, next[j]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    row = next;
  }
  return row[b.length]!;
}

/** A sentence that offers the known word nearest to a wrong one, or else all of them. */
export function suggest(wrong: string, known: readonly string[]): string {
  const score = (word: string): number => {
    const [a, b] = [wrong.toLowerCase(), word.toLowerCase()];
    return a.length > 2 && (a.startsWith(b) || b.startsWith(a)) ? 1 : distance(a, b);
  };
  const [nearest] = known.toSorted((a, b) => score(a) - score(b));
  const isNear =
    nearest !== undefined &&
    score(nearest) <= Math.max(2, nearest.length / 3) &&
    score(nearest) < wrong.length;
  return isNear ? `Did you mean "${nearest}"?` : `Choose from: ${known.join(", ")}.`;
}
