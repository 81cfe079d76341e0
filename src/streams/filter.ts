import { plainTextOf } from '../formats/plain-text.js';
import { withParts } from '../formats/source.js';
import { instantOf, later } from '../model/dates.js';
import { authorsOf, dateOf } from '../model/derived.js';
import { entryIdOf, feedIdOf } from '../model/ids.js';
import type { AtomRecord, DeletedEntry, Entry, Feed } from '../model/records.js';
import { checkLimit, dateFromTime, instantFromTime, type Stage, type Time, type WarningOptions } from './stage.js';
import { whereTest } from './where.js';

/** An entry is kept if it passes every option given; a list means "any of". */
export interface FilterOptions extends WarningOptions {
  since?: Time;
  until?: Time;
  ids?: readonly string[];
  /** Terms or labels, in any letter case. */
  categories?: readonly string[];
  authors?: readonly RegExp[];
  titles?: readonly RegExp[];
  /** Tried on the title, summary and content as plain text. */
  grep?: readonly RegExp[];
  /** JSONPath expressions, or functions. */
  where?: readonly (string | ((entry: Entry) => boolean))[];
  notIn?: ReadonlySet<string>;
  invert?: boolean;
  limit?: number;
  /** Leave a tombstone for each dropped entry. */
  tombstone?: boolean;
  now?: Time;
}

type Test = (entry: Entry) => boolean;

function matchesAny(patterns: readonly RegExp[], text: string | undefined): boolean {
  // search() ignores lastIndex, which test() would carry over with the g flag.
  return text !== undefined && patterns.some((pattern) => text.search(pattern) !== -1);
}

export class FilterStage implements Stage {
  readonly #tests: Test[];
  readonly #now: string;
  readonly #tombstonesWritten = new Set<string>();
  #room: number;
  #feed: Feed | undefined;
  #feedId: string | undefined;

  constructor(private readonly options: FilterOptions = {}) {
    this.#tests = this.#buildTests();
    this.#room = checkLimit(options.limit);
    this.#now = dateFromTime(options.now);
  }

  write(record: AtomRecord, emit: (record: AtomRecord) => void): void {
    if (record.kind === 'feed') {
      this.#feed = record;
      this.#feedId = feedIdOf(record);
    }
    if (record.kind === 'deleted-entry' && this.options.tombstone && !this.#isFirstOfItsKind(record)) return;
    if (record.kind !== 'entry') emit(record);
    else if (this.#room > 0 && this.#tests.every((test) => test(record)) !== Boolean(this.options.invert)) {
      this.#room--;
      emit(record);
    } else if (this.options.tombstone) this.write(this.#tombstoneFor(record), emit);
  }

  nextInput(): void {
    this.#feed = this.#feedId = undefined;
  }

  end(): AtomRecord[] {
    return [];
  }

  /** RFC 6721 section 3 forbids a `ref` and `when` pair twice in one feed. */
  #isFirstOfItsKind({ ref, when }: DeletedEntry): boolean {
    const key = JSON.stringify([this.#feedId, ref, instantOf(when) ?? when]);
    return this.#tombstonesWritten.size < this.#tombstonesWritten.add(key).size;
  }

  #tombstoneFor(entry: Entry): DeletedEntry {
    const { standalone, lang, source, namespaces } = entry;
    const when = later(this.#now, dateOf(entry));
    const tombstone: DeletedEntry = {
      kind: 'deleted-entry',
      standalone,
      ref: entryIdOf(entry, this.#feedId),
      when,
      lang,
      links: [],
      extensions: [],
    };
    return withParts(tombstone, { source }, namespaces);
  }

  #buildTests(): Test[] {
    const { ids, categories, authors, titles, grep, where, notIn } = this.options;
    const since = instantFromTime(this.options.since);
    const until = instantFromTime(this.options.until);
    const tests: Test[] = [];
    if (since ?? until) {
      tests.push((entry) => {
        const date = instantOf(dateOf(entry));
        return date !== undefined && date >= (since ?? '') && (until === undefined || date < until);
      });
    }
    if (ids) {
      const wanted = new Set(ids);
      tests.push((entry) => wanted.has(entryIdOf(entry, this.#feedId)));
    }
    if (notIn) tests.push((entry) => !notIn.has(entryIdOf(entry, this.#feedId)));
    if (categories) {
      const fold = (text: string | undefined): string | undefined => text?.toUpperCase().toLowerCase();
      const wanted = new Set(categories.map(fold));
      tests.push((entry) =>
        entry.categories.some(({ term, label }) => wanted.has(fold(term)) || wanted.has(fold(label))),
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
