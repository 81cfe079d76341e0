import type { Instant } from '../../../base/dates/dates.js';
import { instantOf } from '../../../base/dates/dates.js';
import { usageError } from '../../../base/diagnostics.js';
import { authorsOf, dateOf, feedOf } from '../../../model/derived.js';
import { nameKeyOf } from '../../../model/description.js';
import { entryIdOf, guidOf, namesOf } from '../../../model/ids.js';
import { hasScheme } from '../../../model/iri.js';
import { instantFromTime, type Time, type WarningOptions } from '../../../model/options.js';
import { asSeen, folded, plainTextOf } from '../../../model/plain-text.js';
import type { AtomRecord, Entry, Feed } from '../../../model/records.js';
import { namesOfTag, tagsOf } from '../../../model/subscribed.js';
import { hasBacklogMark } from '../../../model/supplied-date.js';
import { whereTest } from './where.js';

/** An entry is kept if it passes every option given; a list means "any of". */
export interface FilterOptions extends WarningOptions {
  since?: Time;
  until?: Time;
  id?: readonly string[];
  /** The names of feeds, in any letter case, or their addresses. Nothing of other feeds passes. */
  feed?: readonly string[];
  /** Terms or labels, in any letter case. */
  category?: readonly string[];
  /** Tags or folders that the entry's feed has in the list of subscriptions, in any letter case. */
  tag?: readonly string[];
  author?: readonly RegExp[];
  title?: readonly RegExp[];
  /** Tried on the title, summary and content as plain text. */
  grep?: readonly RegExp[];
  /** JSONPath expressions, or functions. */
  where?: readonly (string | ((entry: Entry) => boolean))[];
  /** Ids, or the records of feeds whose entries and tombstones are known already. */
  notIn?: ReadonlySet<string> | readonly AtomRecord[];
  invert?: boolean;
  limit?: number;
  /** Leave a tombstone for each dropped entry. */
  tombstone?: boolean;
  now?: Time;
}

/** The feed that an entry stands in. */
export interface Surroundings {
  feed?: Feed;
  idSeed?: string;
}

export type Test = (entry: Entry, surroundings: Surroundings) => boolean;

const patternsAsSeen = (patterns: readonly RegExp[]): RegExp[] =>
  patterns.map(({ source, flags }) => new RegExp(source.normalize().replace(/[^ -~]+/g, asSeen), flags));

/** A text matches as it is written, or as people see it. */
function matcherOf(patterns: readonly RegExp[]): (text: string | undefined) => boolean {
  const seen = patternsAsSeen(patterns);
  // search() ignores lastIndex, which test() would carry over with the g flag.
  const matches = (text: string, all: readonly RegExp[]): boolean => all.some((pattern) => text.search(pattern) !== -1);
  return (text) => text !== undefined && (matches(text, patterns) || matches(asSeen(text), seen));
}

/** The test of --since and --until, if either is given. */
export function dateTestOf(
  options: FilterOptions,
  isInPlace: boolean,
): ((date: Instant | undefined, isBacklog: boolean) => boolean) | undefined {
  const [since, until] = [instantFromTime(options.since), instantFromTime(options.until)];
  if ((since ?? until) === undefined) return undefined;
  return (date, isBacklog) => {
    // A backlog may be of any age. In a file that is pruned in place, it has the age of the day that it was first seen.
    if (since && !isInPlace && isBacklog) return false;
    return date !== undefined && date >= (since ?? '') && (until === undefined || date < until);
  };
}

export function testsOf(options: FilterOptions, isInPlace: boolean): Test[] {
  const { id: ids, category: categories, tag: tags, author: authors, title: titles, grep, where, notIn } = options;
  const isWithinDates = dateTestOf(options, isInPlace);
  const tests: Test[] = [];
  if (isWithinDates) tests.push((entry) => isWithinDates(instantOf(dateOf(entry)), hasBacklogMark(entry)));
  if (ids) {
    const [wanted, links] = [new Set(ids), new Set(ids.map(nameKeyOf))];
    tests.push(
      (entry, { idSeed }) =>
        namesOf(entry, idSeed).some((name) => wanted.has(name)) ||
        (entry.url !== undefined && links.has(nameKeyOf(entry.url))),
    );
  }
  if (notIn && 'has' in notIn) {
    // A set that was stored from version 1 has a JSON Feed's `post:1` as written.
    const formerId = (entry: Entry): string => (hasScheme(guidOf(entry) ?? '') && guidOf(entry)) || '';
    tests.push((entry, { idSeed }) => !notIn.has(entryIdOf(entry, idSeed)) && !notIn.has(formerId(entry)));
  }
  if (categories) {
    const wanted = new Set(categories.map(folded));
    tests.push((entry) =>
      entry.categories.some(({ term, label }) =>
        [term, label].some((name) => name !== undefined && wanted.has(folded(name))),
      ),
    );
  }
  if (tags) {
    const wanted = new Set(tags.map(folded));
    tests.push((entry, { feed }) =>
      tagsOf(entry.source?.id ? entry.source : feedOf(entry, feed))
        .flatMap(namesOfTag)
        .some((name) => wanted.has(folded(name))),
    );
  }
  if (authors) {
    const matches = matcherOf(authors);
    tests.push((entry, { feed }) => authorsOf(entry, feed).some(({ name, email }) => matches(name) || matches(email)));
  }
  if (titles) {
    const matches = matcherOf(titles);
    tests.push(({ title }) => matches(title));
  }
  if (grep) {
    const matches = matcherOf(grep);
    tests.push(
      ({ title, summary, content }) =>
        matches(title) || [summary, content].some((text) => text && matches(plainTextOf(text))),
    );
  }
  if (where) {
    // In place, a test that can match nothing would empty the file.
    const onUnknownField = (message: string): void => {
      if (isInPlace) throw usageError(message);
      options.onWarning?.({ code: 'unknown-field', message });
    };
    const conditions = where.map((condition) =>
      typeof condition === 'string' ? whereTest(condition, onUnknownField) : condition,
    );
    tests.push((entry) => conditions.some((holds) => holds(entry)));
  }
  return tests;
}
