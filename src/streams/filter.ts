// In: records.
// Out: the entries that pass every test, with their feeds' own records and tombstones.

import { instantOf, later } from '../base/dates/dates.js';
import { AtompipeError, quote } from '../base/diagnostics.js';
import { Spool } from '../base/io/spool.js';
import { compareText } from '../base/order.js';
import type { Collection } from '../decide/collection.js';
import { dateOf, isMergedFeed } from '../model/derived.js';
import { entryIdOf, feedIdOf, idSeedOf } from '../model/ids.js';
import { isKeptArchive, isTrash, marked, markOf, unmarked } from '../model/marks.js';
import { checkLimit, dateFromTime } from '../model/options.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, FeedTrailer } from '../model/records.js';
import { headOfSelection, withoutCompleteMark } from '../model/selection.js';
import { withParts } from '../model/source.js';
import type { OnDrop, Stage } from '../model/stage.js';
import { NamedFeeds } from './parts/filter/feeds.js';
import { type Checked, NotInCheck, newKnownFeeds } from './parts/filter/not-in.js';
import type { FilterOptions, Surroundings, Test } from './parts/filter/tests.js';
import { testsOf } from './parts/filter/tests.js';
import { TombstonesFirst } from './parts/tombstones-first.js';
import type { RecordStream } from './parts/transform.js';
import { streamOf } from './parts/transform.js';

export type { FilterOptions };

/** What the command knows beside the options. */
export interface FilterHooks {
  known?: Collection;
  /** The output replaces the input. */
  isInPlace?: boolean;
  onDrop?: OnDrop;
}

export function filter(options: FilterOptions = {}, hooks: FilterHooks = {}): RecordStream {
  return streamOf(options, (given) => {
    const stage = new FilterStage(given, hooks);
    return given.tombstone ? new TombstonesFirst(stage) : stage;
  });
}

type Emit = (record: AtomRecord) => void;

function knownIn(notIn: FilterOptions['notIn']): Collection | undefined {
  if (notIn === undefined || 'has' in notIn) return undefined;
  const known = newKnownFeeds();
  for (const record of notIn) known.write(record);
  return known;
}

export class FilterStage implements Stage {
  readonly #tests: Test[];
  readonly #now: string;
  readonly #tombstonesWritten = new Set<string>();
  #room: number;
  #surroundings: Surroundings = {};
  readonly #notIn: NotInCheck | undefined;
  readonly #named: NamedFeeds | undefined;
  /** The head of a feed that is not named. It goes out only if one of its entries does. */
  #heldHead: Feed | undefined;
  readonly #mayDrop: boolean;
  /** The output is another feed than the input. */
  readonly #isSelection: boolean;
  /** No entry passes but those of the named feeds, or with `invert` those of the others. */
  readonly #selectsFeeds: boolean;
  #isKnown = false;
  /** Entries that are dated in the future get only the room that the others leave. From the first of them on, the output waits. */
  readonly #waiting = new Spool<AtomRecord>();
  readonly #future = new Map<number, Surroundings>();

  constructor(
    private readonly options: FilterOptions = {},
    private readonly hooks: FilterHooks = {},
  ) {
    const { known = knownIn(options.notIn), isInPlace = false } = hooks;
    const named = options.feed && new NamedFeeds(options.feed);
    this.#named = named;
    this.#notIn = known && new NotInCheck(known);
    this.#tests = testsOf(options, isInPlace);
    if (known) this.#tests.push(() => !this.#isKnown);
    if (named) this.#tests.unshift((entry) => named.has(entry));
    this.#room = checkLimit(options.limit);
    this.#now = dateFromTime(options.now);
    this.#mayDrop = this.#tests.length > 0 || options.limit !== undefined;
    this.#isSelection = !isInPlace && this.#mayDrop;
    this.#selectsFeeds =
      !isInPlace && !options.tombstone && named !== undefined && (!options.invert || this.#tests.length === 1);
  }

  write(record: AtomRecord, emit: Emit): void {
    if (this.#notIn) this.#notIn.write(record);
    else this.#pass(record, this.#orWaiting(emit));
  }

  #orWaiting(emit: Emit): Emit {
    return (record) => (this.#future.size > 0 ? this.#waiting.put(record) : emit(record));
  }

  #passChecked({ record, isKnown = false }: Checked, emit: Emit): void {
    this.#isKnown = isKnown;
    if (record) this.#pass(record, emit);
    else this.#forgetFeed();
  }

  #pass(record: AtomRecord, emit: Emit): void {
    if (record.kind === 'feed') this.#passHead(record, emit);
    else if (record.kind === 'entry') this.#passEntry(record, emit);
    else if (record.kind === 'deleted-entry') {
      const isForeign = this.#selectsFeeds && this.#named?.has(record) === Boolean(this.options.invert);
      if (!isForeign && (!this.options.tombstone || this.#isFirstOfItsKind(record))) this.#send(record, emit);
    } else if (!this.#heldHead) emit(this.#isSelection ? headOfSelection<FeedTrailer>(record) : this.#inPlace(record));
  }

  /** A file that is cut down in place stays the same feed, but is complete only if tombstones stand for what has gone. */
  #inPlace<Head extends Feed | FeedTrailer>(head: Head): Head {
    return this.#mayDrop && !this.options.tombstone ? withoutCompleteMark(head) : head;
  }

  #passHead(feed: Feed, emit: Emit): void {
    const invert = Boolean(this.options.invert);
    const isNamed = this.#named?.begin(feed);
    const titled = (this.#selectsFeeds && this.#named?.retitled(feed, invert)) || feed;
    // An archive's bookkeeping names all its feeds. What is picked from the file of --deleted-to must still undo a deletion.
    const bare = isTrash(feed) ? marked(unmarked(titled), 'bin') : isKeptArchive(feed) ? unmarked(titled) : titled;
    const head = this.#isSelection ? headOfSelection(bare) : this.#inPlace(feed);
    this.#surroundings = { feed, idSeed: idSeedOf(feed) };
    this.#heldHead = this.#selectsFeeds && isNamed === invert && !isMergedFeed(feed) ? head : undefined;
    if (!this.#heldHead) emit(head);
  }

  #passEntry(entry: Entry, emit: Emit): void {
    const passes = (): boolean =>
      this.#tests.every((test) => test(entry, this.#surroundings)) !== Boolean(this.options.invert);
    if (this.#room === 0 || !passes()) this.#drop(entry, emit);
    else if (this.options.limit !== undefined && compareText(instantOf(dateOf(entry)), instantOf(this.#now)) > 0) {
      this.#send(entry, (record) => {
        if (record === entry) this.#future.set(this.#waiting.length, this.#surroundings);
        emit(record);
      });
    } else {
      this.#room--;
      this.#send(entry, emit);
    }
  }

  #drop(entry: Entry, emit: Emit): void {
    const { feed, idSeed } = this.#surroundings;
    this.hooks.onDrop?.(entry, feed, entryIdOf(entry, idSeed));
    // A renamed post needs a tombstone for its feed's id too, or the feed would bring it back.
    const refs = this.options.tombstone ? [entryIdOf(entry, idSeed), markOf(entry, 'alias')] : [];
    for (const ref of refs) if (ref !== undefined) this.#pass(this.#tombstoneFor(entry, ref), emit);
  }

  #send(record: AtomRecord, emit: Emit): void {
    if (this.#heldHead) emit(this.#heldHead);
    this.#heldHead = undefined;
    emit(record);
  }

  nextInput(): void {
    if (this.#notIn) this.#notIn.nextInput();
    else this.#forgetFeed();
  }

  *end(): Iterable<AtomRecord> {
    for (const checked of this.#notIn?.end() ?? []) {
      const passed: AtomRecord[] = [];
      this.#passChecked(
        checked,
        this.#orWaiting((record) => passed.push(record)),
      );
      yield* passed;
    }
    this.#heldHead = undefined;
    for (let index = 0; index < this.#waiting.length; index++) {
      const [record, surroundings, left] = [this.#waiting.get(index), this.#future.get(index), [] as AtomRecord[]];
      if (surroundings && this.#room-- <= 0) {
        this.#surroundings = surroundings;
        this.#drop(record as Entry, (tombstone) => left.push(tombstone));
      } else left.push(record);
      yield* left;
    }
    for (const name of (this.#room > 0 && this.#named?.unmet.keys()) || []) {
      const message = `no feed is called ${quote(name)}`;
      if (this.hooks.isInPlace && !this.options.invert) throw new AtompipeError('no-such-feed', message);
      this.options.onWarning?.({ code: 'no-such-feed', message });
    }
  }

  close(): void {
    this.#notIn?.close();
    this.#waiting.clear();
  }

  #forgetFeed(): void {
    this.#surroundings = {};
    this.#heldHead = undefined;
    this.#named?.begin(undefined);
  }

  /** RFC 6721 section 3 forbids a `ref` and `when` pair twice in one feed. */
  #isFirstOfItsKind({ ref, when }: DeletedEntry): boolean {
    const key = JSON.stringify([feedIdOf(this.#surroundings.feed), ref, instantOf(when) ?? when]);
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
}
