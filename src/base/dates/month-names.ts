import { loadMonthNames } from '../lazy.cjs';

const ENGLISH = 'january february march april may june july august september october november december'.split(' ');

const found = new Map<string, number | undefined>();

export function foldedName(name: string): string {
  return name
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036F.]|^de |^d’/g, '');
}

function foreignMonth(word: string): number | undefined {
  const foreignNames = loadMonthNames();
  const exact = foreignNames.filter(([name]) => name === word);
  const matches = exact.length > 0 ? exact : foreignNames.filter(([name]) => word.length > 2 && name.startsWith(word));
  const months = new Set(matches.map(([, month]) => month));
  // "listopad" is November in Polish and October in Croatian.
  return months.size === 1 ? [...months][0] : undefined;
}

/** The number of the month that a lower-case name or abbreviation means in every language that has it. */
export function monthNamed(word: string): number | undefined {
  const english = word.length > 2 ? ENGLISH.findIndex((name) => name.startsWith(word)) : -1;
  if (english !== -1) return english + 1;
  if (!found.has(word)) found.set(word, foreignMonth(foldedName(word)));
  return found.get(word);
}
