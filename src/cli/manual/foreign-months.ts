import { foldedName } from '../../base/dates/month-names.js';

// Asking Intl takes longer than reading most feeds, so the build asks it.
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

function namesIn(language: string): [string, number][] {
  // Many languages inflect a month that follows a day, so it is asked for with one and without.
  const styles = [{ month: 'short', day: 'numeric' }, { month: 'long', day: 'numeric' }, { month: 'long' }] as const;
  return styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(language, { ...style, calendar: 'gregory', timeZone: 'UTC' });
    return Array.from({ length: 12 }, (_, index): [string, number] => {
      const parts = format.formatToParts(Date.UTC(2001, index, 15));
      return [foldedName(parts.find(({ type }) => type === 'month')?.value ?? ''), index + 1];
    });
  });
}

/** Each name that a month has in some language, with the month's number. */
export function foreignMonths(): [string, number][] {
  const all = [...OTHER_NAMES, ...LANGUAGES.flatMap(namesIn)];
  return [...new Map(all.map((pair) => [pair.join(), pair])).values()];
}
