import { instantOf, later } from '../../dates/dates.js';
import { authorsOf, dateOf, feedOf } from '../../model/derived.js';
import { entryIdOf, feedIdOf, guidOf, idSeedOf } from '../../model/ids.js';
import { hasScheme } from '../../model/iri.js';
import { markOf } from '../../model/marks.js';
import { checkLimit, dateFromTime, instantFromTime, type Time, type WarningOptions } from '../../model/options.js';
import { plainTextOf } from '../../model/plain-text.js';
import { withoutNewAddress } from '../../model/podcast.js';
import { type AtomRecord, type DeletedEntry, type Entry, type Feed, isItem } from '../../model/records.js';
import { withParts } from '../../model/source.js';
import type { Passed, Stage, UnreadEntry } from '../../model/stage.js';
import { namesOfTag, tagsOf } from '../../model/subscribed.js';
import { hasBacklogMark } from '../../model/supplied-date.js';
import type { Collection } from '../../reconcile/collection.js';
import { type Checked, NotInStage, newKnownFeeds } from './not-in.js';
import { type Sieve, sieveFor } from './sieve.js';
import { whereTest } from './where.js';

/** An entry is kept if it passes every option given; a list means "any of". */
export interface FilterOptions extends WarningOptions {
  since?: Time;
  until?: Time;
  ids?: readonly string[];
  /** Terms or labels, in any letter case. */
  categories?: readonly string[];
  /** Tags or folders that the entry's feed has in the list of subscriptions, in any letter case. */
  tags?: readonly string[];
  authors?: readonly RegExp[];
  titles?: readonly RegExp[];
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

type Test = (entry: Entry) => boolean;
type Emit = (record: AtomRecord) => void;

const fold = (text: string | undefined): string | undefined => text?.toUpperCase().toLowerCase();

function matchesAny(patterns: readonly RegExp[], text: string | undefined): boolean {
  // search() ignores lastIndex, which test() would carry over with the g flag.
  return text !== undefined && patterns.some((pattern) => text.search(pattern) !== -1);
}

function knownIn(notIn: FilterOptions['notIn']): Collection | undefined {
  if (notIn === undefined || 'has' in notIn) return undefined;
  const known = newKnownFeeds();
  for (const record of notIn) known.write(record);
  return known;
}

export class FilterStage implements Stage {
  readonly #tests: Test[];
  /** Those of the tests that need only an outline. */
  readonly #keyTests: Test[];
  readonly #sieves: Sieve[];
  readonly #now: string;
  readonly #tombstonesWritten = new Set<string>();
  #room: number;
  #feed: Feed | undefined;
  #feedId: string | undefined;
  #idSeed: string | undefined;
  readonly #notIn: NotInStage | undefined;
  /** The output is another feed than the input. */
  readonly #isSelection: boolean;
  #isKnown = false;

  constructor(
    private readonly options: FilterOptions = {},
    known = knownIn(options.notIn),
    isInPlace = false,
  ) {
    this.#notIn = known && new NotInStage(known);
    this.#keyTests = this.#buildKeyTests(isInPlace);
    this.#tests = [...this.#keyTests, ...this.#buildTests()];
    this.#sieves = [options.titles, options.grep].flatMap((patterns) => (patterns && sieveFor(patterns)) ?? []);
    this.#room = checkLimit(options.limit);
    this.#now = dateFromTime(options.now);
    this.#isSelection = !isInPlace && (this.#tests.length > 0 || options.limit !== undefined);
  }

  write(record: AtomRecord, emit: Emit): void {
    if (this.#notIn) this.#notIn.write(record, (checked) => this.#passChecked(checked, emit));
    else this.#pass(record, emit);
  }

  writeUnread(outline: Entry, unread: UnreadEntry, emit: (passed: Passed) => void, bytes: string): void {
    const isKept = this.#notIn ? undefined : this.#room > 0 && this.#keepsUnread(outline, bytes);
    if (isKept === undefined || (!isKept && this.options.tombstone)) this.write(unread.load(), emit);
    else if (isKept) {
      this.#room--;
      emit(unread);
    }
  }

  /** Undefined if the entry must be read to tell. */
  #keepsUnread(outline: Entry, bytes: string): boolean | undefined {
    const invert = Boolean(this.options.invert);
    if (!this.#keyTests.every((test) => test(outline)) || !this.#sieves.every((sieve) => sieve(bytes))) return invert;
    return this.#tests.length === this.#keyTests.length ? !invert : undefined;
  }

  #passChecked({ record, isKnown = false }: Checked, emit: Emit): void {
    this.#isKnown = isKnown;
    if (record) this.#pass(record, emit);
    else this.#forgetFeed();
  }

  #pass(record: AtomRecord, emit: Emit): void {
    if (record.kind === 'feed') {
      this.#feed = record;
      this.#feedId = feedIdOf(record);
      this.#idSeed = idSeedOf(record);
    }
    if (record.kind === 'deleted-entry' && this.options.tombstone && !this.#isFirstOfItsKind(record)) return;
    if (!isItem(record)) emit(this.#isSelection ? withoutNewAddress(record) : record);
    else if (record.kind !== 'entry') emit(record);
    else if (this.#room > 0 && this.#tests.every((test) => test(record)) !== Boolean(this.options.invert)) {
      this.#room--;
      emit(record);
    } else if (this.options.tombstone) {
      // Its feed would bring it back under the id that it has there.
      const refs = [entryIdOf(record, this.#idSeed), markOf(record, 'alias')];
      for (const ref of refs) if (ref !== undefined) this.#pass(this.#tombstoneFor(record, ref), emit);
    }
  }

  nextInput(): void {
    if (this.#notIn?.beginInput() ?? true) this.#forgetFeed();
  }

  *end(): Iterable<AtomRecord> {
    for (const checked of this.#notIn?.end() ?? []) {
      const passed: AtomRecord[] = [];
      this.#passChecked(checked, (record) => passed.push(record));
      yield* passed;
    }
  }

  close(): void {
    this.#notIn?.close();
  }

  #forgetFeed(): void {
    this.#feed = this.#feedId = this.#idSeed = undefined;
  }

  /** RFC 6721 section 3 forbids a `ref` and `when` pair twice in one feed. */
  #isFirstOfItsKind({ ref, when }: DeletedEntry): boolean {
    const key = JSON.stringify([this.#feedId, ref, instantOf(when) ?? when]);
    return this.#tombstonesWritten.size < this.#tombstonesWritten.add(key).size;
  }

  #tombstoneFor(entry: Entry, ref: string): DeletedEntry {
    const { standalone, lang, source, namespaces } = entry;
    const when = later(this.#now, dateOf(entry));
    const tombstone: DeletedEntry = {
      kind: 'deleted-entry',
      standalone,
      ref,
      when,
      lang,
      links: [],
      extensions: [],
    };
    return withParts(tombstone, { source }, namespaces);
  }

  #buildKeyTests(isInPlace: boolean): Test[] {
    const { ids } = this.options;
    const since = instantFromTime(this.options.since);
    const until = instantFromTime(this.options.until);
    const tests: Test[] = [];
    if (since ?? until) {
      tests.push((entry) => {
        // A backlog may be of any age. In a file that is pruned in place, it has the age of the day that it was first seen.
        if (since && !isInPlace && hasBacklogMark(entry)) return false;
        const date = instantOf(dateOf(entry));
        return date !== undefined && date >= (since ?? '') && (until === undefined || date < until);
      });
    }
    if (ids) {
      const wanted = new Set<string | undefined>(ids);
      tests.push((entry) => wanted.has(entryIdOf(entry, this.#idSeed)) || wanted.has(guidOf(entry)));
    }
    return tests;
  }

  #buildTests(): Test[] {
    const { categories, tags, authors, titles, grep, where, notIn } = this.options;
    const tests: Test[] = [];
    if (this.#notIn) tests.push(() => !this.#isKnown);
    else if (notIn && 'has' in notIn) {
      // A set that was stored from version 1 has a JSON Feed's `post:1` as written.
      const formerId = (entry: Entry): string => (hasScheme(guidOf(entry) ?? '') && guidOf(entry)) || '';
      tests.push((entry) => !notIn.has(entryIdOf(entry, this.#idSeed)) && !notIn.has(formerId(entry)));
    }
    if (categories) {
      const wanted = new Set(categories.map(fold));
      tests.push((entry) =>
        entry.categories.some(({ term, label }) => wanted.has(fold(term)) || wanted.has(fold(label))),
      );
    }
    if (tags) {
      const wanted = new Set(tags.map(fold));
      const tagsFor = (entry: Entry): string[] => tagsOf(entry.source?.id ? entry.source : feedOf(entry, this.#feed));
      tests.push((entry) =>
        tagsFor(entry)
          .flatMap(namesOfTag)
          .some((name) => wanted.has(fold(name))),
      );
    }
    if (authors) {
      tests.push((entry) =>
        authorsOf(entry, this.#feed).some(({ name, email }) => matchesAny(authors, name) || matchesAny(authors, email)),
      );
    }
    if (titles) tests.push(({ title }) => matchesAny(titles, title));
    if (grep) {
      tests.push(
        ({ title, summary, content }) =>
          matchesAny(grep, title) || [summary, content].some((text) => text && matchesAny(grep, plainTextOf(text))),
      );
    }
    if (where) {
      const conditions = where.map((condition) => (typeof condition === 'string' ? whereTest(condition) : condition));
      tests.push((entry) => conditions.some((holds) => holds(entry)));
    }
    return tests;
  }
}
