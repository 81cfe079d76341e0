import { isScriptAddress } from '../../base/html/addresses.js';
import { compareText } from '../../base/order.js';
import { emptyFeed, overridden } from '../../model/edit.js';
import { selfOf, urlOf } from '../../model/links.js';
import { plainTextOf } from '../../model/plain-text.js';
import type { AtomRecord, Feed, Source } from '../../model/records.js';
import { tagsOf } from '../../model/subscribed.js';
import type { WriteHooks, WriteOptions } from '../format.js';
import { Sanitizer } from '../sanitizer.js';
import { EntryView, nameOfSeveral, nameOfSource, type Shown, SourceList } from '../views.js';
import { pageTemplate } from './template.js';
import { byName, daysOf, type EntryValues, entryValuesOf, onWeb, printable } from './values.js';

/** A feed as a template sees it. */
type SourceValues = Source & { name: string; url?: string; self?: string; tags: string[]; count: number };

/** A page, from a template. It is written once the input has ended. */
export class PageView extends EntryView {
  readonly #fill: ReturnType<typeof pageTemplate>;
  readonly #sanitizer: Sanitizer;
  readonly #feeds: Feed[] = [];
  readonly #list = new SourceList();
  readonly #sources = new Map<Source, SourceValues>();
  readonly #entries: (EntryValues & { source: SourceValues })[] = [];

  constructor(
    options: WriteOptions,
    private readonly hooks: WriteHooks,
  ) {
    super(options);
    this.#fill = pageTemplate(options);
    this.#sanitizer = new Sanitizer({ ...options, isForPage: true, keepTags: true });
  }

  override write(input: AtomRecord, emit: (text: string) => void): void {
    if (this.#sanitizer.leavesOut(input)) return;
    const record: AtomRecord = this.#sanitizer.sanitized(printable(input));
    if (record.kind === 'feed') {
      this.#feeds.push(record);
      this.#valuesOf(record);
    }
    super.write(record, emit);
  }

  protected show(shown: Shown): string {
    const source = this.#valuesOf(shown.source);
    source.count++;
    this.#entries.push({ ...entryValuesOf(shown), source });
    return '';
  }

  override *end(): Iterable<string> {
    this.#sanitizer.reportUnpublished();
    const [only] = this.#feeds.length === 1 ? this.#feeds : [];
    const title = nameOfSeveral(this.#feeds.map(nameOfSource));
    const head = overridden(only ?? { ...emptyFeed(), title }, this.options);
    const self = this.options.self ?? selfOf(head.links) ?? this.hooks.feedFile;
    const feed = {
      ...head,
      name: nameOfSource(head),
      description: head.subtitle && plainTextOf(head.subtitle),
      url: onWeb(head.url),
      self: isScriptAddress(self) ? undefined : self,
    };
    const days = daysOf(this.#entries.toSorted((a, b) => compareText(b.date, a.date)));
    const sources = byName(
      this.#list.all.map((source) => this.#valuesOf(source)),
      ({ name }) => name,
    );
    yield this.#fill({ feed, entries: this.#entries, sources, days });
  }

  #valuesOf(given: Source): SourceValues {
    const source = this.#list.add(given);
    const { links } = source;
    const values = this.#sources.get(source) ?? {
      ...source,
      name: nameOfSource(source),
      url: onWeb(urlOf(links)),
      self: onWeb(selfOf(links)),
      tags: tagsOf(source),
      count: 0,
    };
    this.#sources.set(source, values);
    return values;
  }
}
