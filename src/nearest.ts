function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + (a[i] === b[j] ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** As `nearest`, but only if one begins the other, or they differ in a letter or two. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  const best = nearest(word, known);
  if (best !== undefined && editDistance(word.slice(0, 40).toLowerCase(), best) <= Math.min(2, word.length / 2))
    return best;
  return known.find((candidate) => word.length > 2 && (candidate.startsWith(word) || word.startsWith(candidate)));
}

/** The known word that `word` is most likely a slip for. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const start = word.slice(0, 40).toLowerCase();
  const distances = known.map((candidate) => editDistance(start, candidate.toLowerCase()));
  return known[distances.indexOf(Math.min(...distances))];
}
