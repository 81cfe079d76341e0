import { later, readable } from '../../base/dates/dates.js';
import { AtompipeError, type Warn } from '../../base/diagnostics.js';
import { Spool } from '../../base/io/spool.js';
import { prefixPart } from '../../base/xml/characters.js';
import { dateOf } from '../../model/derived.js';
import { describesFeed, emptyFeed, overridden, withoutOldAddresses } from '../../model/edit.js';
import { entryIdOf, feedIdOf, idSeedOf } from '../../model/ids.js';
import { baseFromLinks } from '../../model/links.js';
import { OWN_PREFIX } from '../../model/namespaces.js';
import { dateFromTime } from '../../model/options.js';
import { type AtomRecord, type Feed, type FeedTrailer, type Item, isItem, isLooseFormat } from '../../model/records.js';
import { prefixesOf, rootBindings } from '../../model/root-prefixes.js';
import { SourceInjector, withTrailer } from '../../model/source.js';
import type { Stage } from '../../model/stage.js';
import type { WriteHooks, WriteOptions } from '../format.js';
import { cleanedXml, newTombstoneTest, secondFeed, withoutWrittenFields } from '../writing.js';
import { Completer } from './complete.js';
import { HeldEntries } from './held-entries.js';
import { unchangedSignedXml } from './signed.js';
import { type Host, INDENT } from './write-constructs.js';
import { FEED_END, feedStartXml, itemXml, metadataXml, XML_DECLARATION } from './write-records.js';

/**
 * Records to one Atom document. It streams, unless the feed's `updated` must be found among the records first, or ids
 * may repeat, as in RSS.
 */
export class WriteAtomStage implements Stage<string> {
  readonly #completer: Completer;
  readonly #warn: Warn;
  readonly #entries = new HeldEntries();
  readonly #tombstones = new Spool<Item>();
  readonly #isNewTombstone = newTombstoneTest();
  #input: Feed | undefined;
  #inputId: string | undefined;
  #idSeed: string | undefined;
  #hasUndated = false;
  #sawFeed = false;
  /** The head as it was written. */
  #written: Feed | undefined;
  /** The head is complete, and waits only for the first item, whose namespaces it declares too. */
  #isHeadDue = false;
  readonly #heldPrefixes = new Set<string>();
  #host: Host = {};
  #newest: string | undefined;

  constructor(
    private readonly options: WriteOptions = {},
    private readonly hooks: WriteHooks = {},
  ) {
    this.#warn = options.onWarning ?? (() => {});
    const now = dateFromTime(options.now);
    const { markSuppliedDates = false } = hooks;
    this.#completer = new Completer({ now, author: options.author, markSuppliedDates, warn: this.#warn });
  }

  write(record: AtomRecord, emit: (xml: string) => void): void {
    if (record.kind === 'deleted-entry' && !this.#isNewTombstone(record)) return;
    if (isItem(record)) {
      if (this.#isHeadDue) emit(this.#startXml(this.#prefixesOf(record)));
      const mustWait = record.kind === 'entry' && (!record.id || this.#entries.length > 0);
      if (this.#written && !mustWait) emit(this.#itemXml(record, this.#written));
      else this.#hold(record);
    } else if (record.kind === 'feed') this.#takeFeed(record, emit);
    else if (this.#written) emit(this.#trailerXml(record, this.#written));
    else this.#input = withTrailer(this.#input ?? emptyFeed(), record);
  }

  /** Once the head is written: all that the text of an item depends on, besides its record. */
  get context(): string {
    const { lang, authors = [], links = [] } = this.#written ?? {};
    return JSON.stringify([lang, authors.length > 0, baseFromLinks(links), [...(this.#host.declared?.keys() ?? [])]]);
  }

  *end(): Iterable<string> {
    const count = this.#entries.length + this.#tombstones.length;
    const entries = this.#entries.distinct(
      this.#input?.format && !isLooseFormat(this.#input.format) ? 'atom' : 'loose',
    );
    const held = count === 1 && !this.#written ? [...this.#tombstones, ...entries] : undefined;
    const only = held?.[0];
    if (this.options.standalone || (only?.standalone && !this.#input && !describesFeed(this.options))) {
      if (!only)
        throw new AtompipeError('standalone', `--standalone writes one entry or tombstone, and the input has ${count}`);
      yield this.#standaloneXml(only);
      return;
    }
    const feed = this.#written ?? this.#head();
    if (!this.#written) yield this.#startXml(this.#heldPrefixes, feed);
    for (const items of held ? [held] : [this.#tombstones, entries])
      for (const item of items) yield this.#itemXml(item, feed);
    yield FEED_END;
  }

  close(): void {
    this.#entries.clear();
    this.#tombstones.clear();
  }

  #prefixesOf(item: Item): string[] {
    const getsMark = this.hooks.markSuppliedDates && item.kind === 'entry' && dateOf(item) === undefined;
    return [...prefixesOf(item), ...(getsMark ? [OWN_PREFIX] : [])];
  }

  #hold(item: Item): void {
    if (item.kind === 'entry') this.#entries.put(item, this.#input, this.#idSeed);
    else this.#tombstones.put(item);
    for (const prefix of this.#prefixesOf(item)) this.#heldPrefixes.add(prefix);
    this.#newest = later(this.#newest, dateOf(item));
    this.#hasUndated ||= dateOf(item) === undefined;
  }

  #takeFeed(feed: Feed, emit: (xml: string) => void): void {
    if (this.#sawFeed) throw secondFeed('an Atom');
    this.#sawFeed = true;
    this.#input = this.#input ? withTrailer(feed, { ...this.#input, kind: 'feed-trailer' }) : feed;
    this.#inputId = feedIdOf(feed);
    this.#idSeed = idSeedOf(feed);
    const isHolding = this.#entries.length + this.#tombstones.length > 0;
    const isLoose = isLooseFormat(feed.format) && !this.hooks.isSettled;
    if (isHolding || isLoose || this.options.standalone || !readable(feed.updated)) return;
    if (this.hooks.prefixes?.()) emit(this.#startXml([]));
    else this.#isHeadDue = true;
  }

  #startXml(itemPrefixes: Iterable<string>, feed = this.#head()): string {
    const known = this.hooks.prefixes?.();
    const prefixes = [...(known ?? itemPrefixes), ...Object.keys(feed.attributes ?? {}).map(prefixPart)];
    // No prefix may come into scope for a signed entry that did not have it.
    const hasSigned = prefixes.includes('ds') || this.hooks.sign !== undefined;
    this.#host = {
      declared: rootBindings(hasSigned ? [] : known ? prefixes : [...prefixes, ...prefixesOf(feed)]),
    };
    this.#written = feed;
    this.#isHeadDue = false;
    return this.#cleaned(feedStartXml(feed, this.#host));
  }

  #head(): Feed {
    const { id, self, link, title } = this.options;
    const input = overridden(this.#input ?? emptyFeed(), this.options);
    // A link that comes after the entries must not change the id under which other tools know the feed.
    const isRenamed = (id ?? self ?? link ?? title) !== undefined;
    const feed = isRenamed || input.id ? input : { ...input, id: this.#inputId };
    return this.#completer.feed(feed, this.#newest, this.#hasUndated && Boolean(this.hooks.markSuppliedDates));
  }

  #trailerXml(trailer: FeedTrailer, written: Feed): string {
    const fresh = withoutWrittenFields(
      this.#completer.unsigned(withoutOldAddresses(trailer, this.options), 'the feed'),
      written,
      this.#warn,
    );
    this.#written = withTrailer(written, fresh);
    return this.#cleaned(metadataXml(fresh, this.#host));
  }

  #standaloneXml(input: Item): string {
    const hasFeed = (this.#input !== undefined || describesFeed(this.options)) && !input.standalone;
    const identified = input.kind === 'entry' ? { ...input, id: entryIdOf(input, this.#idSeed) } : input;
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
      item.kind === 'entry' ? this.#completer.entry(item, feed, this.#idSeed) : this.#completer.tombstone(item);
    if (complete === undefined) return '';
    return sign
      ? asLine(sign(this.#cleaned(itemXml(complete, undefined)).trimEnd()))
      : this.#cleaned(itemXml(complete, feed, this.#host));
  }

  #cleaned(xml: string): string {
    return cleanedXml(xml, this.#warn);
  }
}
