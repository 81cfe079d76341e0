import { isUnset, readable } from '../../base/dates/dates.js';
import { quote, type Warn } from '../../base/diagnostics.js';
import { withKnownPicture } from '../../model/attachments.js';
import { needsSummary } from '../../model/content.js';
import { authorsOf, feedOf } from '../../model/derived.js';
import { entryIdOf, feedIdOf, idFromTitle } from '../../model/ids.js';
import { withUnreadableDatesMarked } from '../../model/marks.js';
import type { Composite, DeletedEntry, Entry, Feed, Source } from '../../model/records.js';
import { isSignatureExtension } from '../../model/source.js';
import { withSuppliedMark } from '../../model/supplied-date.js';

export interface Defaults {
  now: string;
  author: string | undefined;
  markSuppliedDates: boolean;
  warn: Warn;
}

const EMPTY_TEXT = { type: 'text', value: '' } as const;

/** Supplies what Atom requires and a record lacks, and takes out what cannot be written. */
export class Completer {
  constructor(private readonly defaults: Defaults) {}

  /** `newest` is the newest date among the feed's records, if they have been seen. */
  feed(feed: Feed, newest: string | undefined, marksDate: boolean): Feed {
    const date = this.#date(feed.updated, 'replaced');
    const complete = {
      ...this.unsigned(feed, 'the feed'),
      id: feedIdOf(feed) ?? idFromTitle(''),
      title: feed.title ?? (feed.titleMarkup ? undefined : ''),
      updated: date ?? newest ?? this.defaults.now,
    };
    return date === undefined && marksDate ? withSuppliedMark(complete) : complete;
  }

  /** `feed` is as it will be written; `idSeed` is that of the input's own feed. */
  entry(input: Entry, feed: Feed | undefined, idSeed: string | undefined): Entry {
    const entry = { ...this.unsigned(withUnreadableDatesMarked(withKnownPicture(input)), input.id) };
    entry.id = entryIdOf(input, idSeed);
    if (!entry.titleMarkup) entry.title ??= '';
    entry.published = this.#date(entry.published, 'left out');
    const date = this.#date(entry.updated, 'replaced') ?? entry.published;
    entry.updated = date ?? feed?.updated ?? this.defaults.now;
    if (entry.source) entry.source = this.#source(entry.source);
    if (authorsOf(input, feed).length === 0) {
      entry.authors = [{ name: this.defaults.author || feedOf(input, feed)?.title || 'Unknown' }];
    }
    if (needsSummary(entry.content)) entry.summary ??= EMPTY_TEXT;
    if (!entry.content && !entry.links.some(({ rel }) => rel === 'alternate')) entry.content = EMPTY_TEXT;
    return date === undefined && this.defaults.markSuppliedDates ? withSuppliedMark(entry) : entry;
  }

  /** Undefined if it cannot be written. */
  tombstone(tombstone: DeletedEntry): DeletedEntry | undefined {
    const { ref, when, source } = tombstone;
    if (ref && readable(when)) return { ...this.unsigned(tombstone, ref), source: source && this.#source(source) };
    const message = `a tombstone needs a ref and a readable date, so this is not written: ref=${quote(ref ?? '')} when=${quote(when ?? '')}`;
    this.defaults.warn({ code: 'tombstone-not-written', message });
    return undefined;
  }

  unsigned<Value extends Composite>(value: Value, name = 'an entry'): Value {
    if (!value.extensions?.some(isSignatureExtension)) return value;
    this.defaults.warn({
      code: 'signature-removed',
      message: `the signature of ${name} would no longer verify; removed`,
    });
    return { ...value, extensions: value.extensions.filter((extension) => !isSignatureExtension(extension)) };
  }

  #source(source: Source): Source {
    const updated = this.#date(source.updated, 'left out');
    return this.unsigned(updated === source.updated ? source : { ...source, updated }, 'a source');
  }

  #date(date: string | undefined, fate: string): string | undefined {
    if (date === undefined || readable(date)) return date;
    if (isUnset(date)) return undefined;
    this.defaults.warn({ code: 'date-not-written', message: `the unreadable date ${quote(date)} is ${fate}` });
    return undefined;
  }
}
