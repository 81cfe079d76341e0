import { AtompipeError, quote, type Warn } from '../diagnostics.js';
import { Completer } from '../formats/atom/complete.js';
import { unchangedSignedXml } from '../formats/atom/signed.js';
import { INDENT } from '../formats/atom/write-constructs.js';
import { FEED_END, feedStartXml, itemXml, metadataXml, XML_DECLARATION } from '../formats/atom/write-records.js';
import { SourceInjector, withTrailer } from '../formats/source.js';
import { Spool } from '../io/spool.js';
import { later, readable } from '../model/dates.js';
import { dateOf } from '../model/derived.js';
import { describesFeed, emptyFeed, type FeedOverrides, overridden } from '../model/edit.js';
import { entryIdOf, feedIdOf } from '../model/ids.js';
import { type AtomRecord, type Feed, type FeedTrailer, type Item, isItem } from '../model/records.js';
import { codePointName, withoutForbidden } from '../xml/characters.js';
import { dateFromTime, type Stage, type Time, type WarningOptions } from './stage.js';

export interface WriteAtomOptions extends FeedOverrides, WarningOptions {
  /** Write the one record as an Entry or Deleted Entry Document. */
  standalone?: boolean;
  /** The date to use where a required one is missing. */
  now?: Time;
}

export interface WriteAtomHooks {
  markSuppliedDates?: boolean;
  /** Given each entry and tombstone as a document's root would be written; gives the XML to write in its place. */
  sign?(xml: string): string;
}

const SINGLE_FIELDS = ['id', 'title', 'subtitle', 'updated', 'generator', 'icon', 'logo', 'rights'] as const;

/** Records to one Atom document. It streams, unless the feed's `updated` must be found among the records first. */
export class WriteAtomStage implements Stage<string> {
  readonly #completer: Completer;
  readonly #warn: Warn;
  readonly #held = { entry: new Spool<Item>(), 'deleted-entry': new Spool<Item>() };
  #input: Feed | undefined;
  #inputId: string | undefined;
  #sawFeed = false;
  /** The head as it was written. */
  #written: Feed | undefined;
  #newest: string | undefined;

  constructor(
    private readonly options: WriteAtomOptions = {},
    private readonly hooks: WriteAtomHooks = {},
  ) {
    this.#warn = options.onWarning ?? (() => {});
    const now = dateFromTime(options.now);
    const { markSuppliedDates = false } = hooks;
    this.#completer = new Completer({ now, author: options.author, markSuppliedDates, warn: this.#warn });
  }

  write(record: AtomRecord, emit: (xml: string) => void): void {
    if (isItem(record)) {
      if (this.#written) emit(this.#itemXml(record, this.#written));
      else {
        this.#held[record.kind].put(record);
        this.#newest = later(this.#newest, dateOf(record));
      }
    } else if (record.kind === 'feed') this.#takeFeed(record, emit);
    else if (this.#written) emit(this.#trailerXml(record, this.#written));
    else this.#input = withTrailer(this.#input ?? emptyFeed(), record);
  }

  *end(): Iterable<string> {
    const { entry: entries, 'deleted-entry': tombstones } = this.#held;
    const count = entries.length + tombstones.length;
    const only = count === 1 ? (entries.length > 0 ? entries : tombstones).get(0) : undefined;
    if (this.options.standalone || (only?.standalone && !this.#input && !describesFeed(this.options))) {
      if (!only)
        throw new AtompipeError('standalone', `--standalone writes one entry or tombstone, and the input has ${count}`);
      yield this.#standaloneXml(only);
      return;
    }
    const feed = this.#written ?? this.#head();
    if (!this.#written) yield this.#cleaned(feedStartXml(feed));
    for (const spool of [tombstones, entries]) for (const item of spool) yield this.#itemXml(item, feed);
    yield FEED_END;
  }

  close(): void {
    for (const spool of Object.values(this.#held)) spool.clear();
  }

  #takeFeed(feed: Feed, emit: (xml: string) => void): void {
    if (this.#sawFeed) {
      throw new AtompipeError(
        'second-feed',
        'a second feed, but an Atom document holds one: combine them with atom-merge, or use --to json',
      );
    }
    this.#sawFeed = true;
    this.#input = this.#input ? withTrailer(feed, { ...this.#input, kind: 'feed-trailer' }) : feed;
    this.#inputId = feedIdOf(feed);
    const isHolding = this.#held.entry.length + this.#held['deleted-entry'].length > 0;
    if (isHolding || this.options.standalone || !readable(feed.updated)) return;
    this.#written = this.#head();
    emit(this.#cleaned(feedStartXml(this.#written)));
  }

  #head(): Feed {
    return this.#completer.feed(overridden(this.#input ?? emptyFeed(), this.options), this.#newest);
  }

  #trailerXml(trailer: FeedTrailer, written: Feed): string {
    const fresh = { ...this.#completer.unsigned(trailer, 'the feed') };
    for (const field of SINGLE_FIELDS) {
      if (fresh[field] === undefined || written[field] === undefined) continue;
      const message = `the feed's ${field} was written before this one came, which is left out: ${quote(JSON.stringify(fresh[field]))}`;
      this.#warn({ code: 'late-metadata', message });
      fresh[field] = undefined;
      if (field === 'title') fresh.titleMarkup = undefined;
    }
    this.#written = withTrailer(written, fresh);
    return this.#cleaned(metadataXml(fresh));
  }

  #standaloneXml(input: Item): string {
    const hasFeed = (this.#input !== undefined || describesFeed(this.options)) && !input.standalone;
    const identified = input.kind === 'entry' ? { ...input, id: entryIdOf(input, this.#inputId) } : input;
    const feed = overridden(this.#input ?? emptyFeed(), this.options);
    const xml = this.#itemXml(hasFeed ? new SourceInjector(feed).inject(identified) : input, undefined);
    if (xml === '') throw new AtompipeError('standalone', 'the one record cannot be written');
    return XML_DECLARATION + xml;
  }

  #itemXml(item: Item, feed: Feed | undefined): string {
    const { sign } = this.hooks;
    const asLine = (xml: string): string => `${feed ? INDENT : ''}${xml}\n`;
    const signed = sign ? undefined : unchangedSignedXml(item, feed);
    if (signed !== undefined) return asLine(signed);
    const complete =
      item.kind === 'entry' ? this.#completer.entry(item, feed, this.#inputId) : this.#completer.tombstone(item);
    if (complete === undefined) return '';
    return sign
      ? asLine(sign(this.#cleaned(itemXml(complete, undefined)).trimEnd()))
      : this.#cleaned(itemXml(complete, feed));
  }

  #cleaned(xml: string): string {
    return withoutForbidden(xml, (code) => {
      this.#warn({ code: 'forbidden-character', message: `XML forbids the character ${codePointName(code)}; dropped` });
    });
  }
}
