import { rmSync, utimesSync } from 'node:fs';
import { secondsOf } from '../base/dates/dates.js';
import { DAY } from '../base/dates/durations.js';
import type { Messenger } from '../base/diagnostics.js';
import type { Access } from '../base/io/access.js';
import { OWNER_ONLY } from '../base/io/access.js';
import { replaceableTarget } from '../base/io/atomic-file.js';
import { Destination } from '../base/io/destination.js';
import { isRegularFile, statOf } from '../base/io/input.js';
import { hiddenFileBeside } from '../base/io/side-files.js';
import { Spool } from '../base/io/spool.js';
import { attempt, ifPossible } from '../base/io/system-error.js';
import type { OutputFormat } from '../formats/lookup.js';
import { forEachYielding } from '../formats/reading/files.js';
import { dateOf, feedOf } from '../model/derived.js';
import { edited, emptyFeed } from '../model/edit.js';
import { traitsOf } from '../model/identity/traits.js';
import { entryIdOf, feedIdOf, idSeedOf } from '../model/ids.js';
import { marked, markOf, unmarked } from '../model/marks.js';
import type { AtomRecord, Entry, Feed, Item } from '../model/records.js';
import { SourceInjector } from '../model/source.js';
import { passedThrough } from '../model/stage.js';
import { withoutSuppliedDate } from '../model/supplied-date.js';
import { writerOf } from '../streams/serialize.js';
import { removeIndex } from './index-file.js';
import { readArchiveFile } from './stored-file.js';

/** Two versions with the same key are one to a reader. */
function contentKeyOf(entry: Entry): string {
  const { title, content } = traitsOf(entry);
  return JSON.stringify([entry.source?.id, entry.id, dateOf(entry), title, content]);
}

/** As git's reflog does, the hidden trash forgets after 90 days. */
const SECONDS_KEPT = 90 * DAY;

/**
 * A feed of the entries that have left a file, the latest first. Save it before that file, so that whenever a run is killed,
 * each entry is in one or both.
 */
export class Trash {
  readonly file: string;
  readonly #added = new Spool<Entry>();
  readonly #feeds: (Feed | undefined)[] = [];

  /** `of` is the file that the entries leave. A trash that is `named` keeps everything. */
  constructor(
    private readonly of: string,
    private readonly named: string | undefined,
    private readonly now: string,
    private readonly messages: Messenger,
  ) {
    this.file = named ?? hiddenFileBeside(replaceableTarget(of) ?? of, 'deleted');
  }

  readonly add = (entry: Entry, feed: Feed | undefined): void => {
    this.#added.put(entry);
    this.#feeds.push(feedOf(entry, feed));
  };

  /** `format` is for a trash that does not exist yet. */
  async save(format?: OutputFormat): Promise<void> {
    const { file, messages } = this;
    // The hidden trash has the time of its oldest entry as its modification time, so that a run need not read it to know.
    const isDue = !this.named && this.#isExpired((statOf(file)?.mtimeMs ?? Number.NaN) / 1000);
    if (this.#added.length === 0 && !isDue) return;
    const destination = new Destination(file, messages, this.#access());
    let oldest = secondsOf(this.now) as number;
    const older = { entry: new Spool<Entry>(), 'deleted-entry': new Spool<Item>() };
    let head: Feed | undefined;
    let to = format === 'json' ? format : ('atom' as OutputFormat);
    try {
      await destination.lock();
      const keep = (record: AtomRecord): void => {
        if (record.kind === 'feed') head ??= record;
        else if (record.kind === 'deleted-entry') older[record.kind].put(record);
        else if (record.kind === 'entry') {
          const trashed = secondsOf(markOf(record, 'trashed')) ?? oldest;
          if (!this.named && this.#isExpired(trashed)) return;
          older.entry.put(record);
          oldest = Math.min(oldest, trashed);
        }
      };
      if (statOf(file)) to = (await readArchiveFile(file, {}, messages, keep)).format ?? to;
      if (this.#added.length + older.entry.length === 0) {
        attempt('write', file, () => rmSync(file, { force: true }));
        return;
      }
      const writer = writerOf({ to, now: this.now }, { isSettled: true, markSuppliedDates: true });
      const records = this.#records(head ?? this.#newHead(), older['deleted-entry'], older.entry);
      await forEachYielding(passedThrough(writer, records), messages, (text) => destination.open().write(text));
      destination.open().commit();
      if (!this.named) ifPossible(() => utimesSync(file, oldest, oldest));
      removeIndex(file);
    } finally {
      for (const spool of [this.#added, ...Object.values(older)]) spool.clear();
      this.#feeds.length = 0;
      destination.close();
    }
  }

  #isExpired(seconds: number): boolean {
    return (secondsOf(this.now) as number) - seconds > SECONDS_KEPT;
  }

  /** Never wider than that of the file that the entries leave. Undefined if a trash can keep its own. */
  #access(): Access | undefined {
    const [owner, old] = [isRegularFile(this.of) ? statOf(this.of) : undefined, statOf(this.file)];
    if (!this.named) return { mode: OWNER_ONLY, owner };
    const mode = owner && (old?.mode ?? 0o666) & (owner.mode | OWNER_ONLY) & 0o666;
    return mode === undefined || mode === ((old?.mode ?? 0) & 0o777) ? undefined : { mode, owner };
  }

  /** That of the file, so that an entry needs no source to be the same in both. */
  #newHead(): Feed {
    const [feed = emptyFeed()] = this.#feeds;
    return edited(withoutSuppliedDate(unmarked(feed)), {
      id: feedIdOf(feed),
      format: 'atom-1.0',
      stylesheets: undefined,
    });
  }

  *#records(given: Feed, tombstones: Iterable<Item>, older: Iterable<Entry>): Iterable<AtomRecord> {
    const head = marked(edited(given, { updated: this.now }), 'bin');
    yield head;
    yield* tombstones;
    const added = new Set<string>();
    for (const [index, feed] of this.#feeds.entries()) {
      const own = this.#added.get(index);
      const named = edited(own, { id: entryIdOf(own, idSeedOf(feed)), standalone: undefined }, feed);
      const entry = feed && feedIdOf(feed) !== feedIdOf(head) ? new SourceInjector(feed).inject(named) : named;
      if (added.size < added.add(contentKeyOf(entry)).size) yield marked(entry, 'trashed', this.now);
    }
    for (const entry of older) if (!added.has(contentKeyOf(entry))) yield entry;
  }
}
