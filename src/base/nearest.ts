import { distance } from 'fastest-levenshtein';

/** The known word that `word` is a slip for: one that it begins, or that differs in a letter of every four. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  const typed = word.slice(0, 40).toLowerCase();
  const sorted = (text: string): string => [...text].sort().join('');
  // Two letters that have changed places are one slip.
  const slipsTo = (other: string): number =>
    distance(typed, other) === 2 && sorted(typed) === sorted(other) ? 1 : distance(typed, other);
  const slips = known.map((candidate) => slipsTo(candidate.toLowerCase()));
  const fewest = Math.min(...slips);
  if (fewest <= Math.max(1, Math.min(2, Math.floor(typed.length / 4))) && typed.length > 2)
    return known[slips.indexOf(fewest)];
  return known.find((candidate) => typed.length > 2 && candidate.toLowerCase().startsWith(typed));
}

/** The end of a message, or nothing if there is no guess. */
export function didYouMean(meant: string | undefined, spell = (word: string): string => word): string {
  return meant === undefined ? '' : `; did you mean ${spell(meant)}?`;
}
