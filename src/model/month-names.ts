const ENGLISH = 'january february march april may june july august september october november december'.split(' ');

const LANGUAGES = (
  'af ar be bg bs ca cs cy da de de-AT el es et eu fi fr ga gl he hi hr hu id is it lt lv mk ms nb nl pl pt ro ru sk sl ' +
  'sq sr sr-Latn sv sw th tr uk ur'
).split(' ');

/** Windows and older C libraries write these; Intl does not. */
const OTHER_NAMES: [string, number][] = [
  ['mrz', 3],
  ['maerz', 3],
  ['setiembre', 9],
];

let foreignNames: [name: string, month: number][] | undefined;
const found = new Map<string, number | undefined>();

function folded(name: string): string {
  return name
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036F.]|^de |^d’/g, '');
}

function namesIn(language: string): [string, number][] {
  // Many languages inflect a month that follows a day, so it is asked for with one and without.
  const styles = [{ month: 'short', day: 'numeric' }, { month: 'long', day: 'numeric' }, { month: 'long' }] as const;
  return styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(language, { ...style, calendar: 'gregory', timeZone: 'UTC' });
    return ENGLISH.map((_, index): [string, number] => {
      const parts = format.formatToParts(Date.UTC(2001, index, 15));
      return [folded(parts.find(({ type }) => type === 'month')?.value ?? ''), index + 1];
    });
  });
}

function foreignMonth(word: string): number | undefined {
  foreignNames ??= [...OTHER_NAMES, ...LANGUAGES.flatMap(namesIn)];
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
  if (!found.has(word)) found.set(word, foreignMonth(folded(word)));
  return found.get(word);
}
