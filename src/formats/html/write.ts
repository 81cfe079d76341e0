import { isScriptAddress, isWebAddress } from '../../html/addresses.js';
import { escapeHtmlAttribute } from '../../html/escape.js';
import { type Attachment, attachmentsOf } from '../../model/attachments.js';
import { emptyFeed, overridden } from '../../model/edit.js';
import { selfOf, urlOf } from '../../model/links.js';
import { bodyTextOf, hasText, paragraphsHtmlOf, plainTextOf, withoutControls } from '../../model/plain-text.js';
import type { AtomRecord, Content, Entry, Feed, Source } from '../../model/records.js';
import { tagsOf } from '../../model/subscribed.js';
import { compareText, groupBy } from '../../order.js';
import type { WriteHooks, WriteOptions } from '../format.js';
import { Sanitizer } from '../sanitizer.js';
import { EntryView, headlineOf, nameOfSource, type Shown, SourceList } from '../views.js';
import { compileTemplate } from './template.js';

/** A feed as a template sees it. */
type SourceValues = Source & { name: string; url?: string; self?: string; tags: string[]; count: number };

const onWeb = (address: string | undefined): string | undefined => (isWebAddress(address) ? address : undefined);

/** Plain text becomes HTML too, so that `| raw` is safe on any body. */
function asHtml(text: Content | undefined): Content | undefined {
  return hasText(text) ? { type: 'html', value: withoutControls(paragraphsHtmlOf(text)) } : undefined;
}

/** Two forms of one recording need one player, and a file that the body shows needs none. */
function filesOf(entry: Entry, body: string): (Attachment & { name: string })[] {
  const isEnclosed = ({ url }: Attachment): boolean => entry.links.some(({ href }) => href === url);
  const all = attachmentsOf(entry).filter(({ url, medium }) => isWebAddress(url) && medium !== 'image');
  const files = all.some(isEnclosed)
    ? all.filter(isEnclosed)
    : all.filter(({ medium }) => medium !== 'other').slice(0, 1);
  return [...new Map(files.map((file) => [file.url, file])).values()]
    .filter(({ url }) => !body.includes(`src="${escapeHtmlAttribute(url)}"`))
    .map((file) => ({ ...file, name: /([^/?#]+)\/?(?:[?#]|$)/.exec(file.url)?.[1] ?? file.url }));
}

/** A page, from a template. It is written once the input has ended. docs/output.md lists the values. */
export class PageView extends EntryView {
  readonly #fill: (values: object) => string;
  readonly #sanitizer: Sanitizer;
  readonly #feeds: Feed[] = [];
  readonly #list = new SourceList();
  readonly #sources = new Map<Source, SourceValues>();
  readonly #entries: { date?: string; day?: string }[] = [];

  constructor(
    private readonly options: WriteOptions,
    private readonly hooks: WriteHooks,
  ) {
    super();
    this.#fill = compileTemplate(options.template);
    this.#sanitizer = new Sanitizer({ ...options, isForPage: true, keepTags: true });
  }

  override write(input: AtomRecord, emit: (text: string) => void): void {
    const printable = JSON.parse(JSON.stringify(input), (_, value) =>
      typeof value === 'string' ? withoutControls(value) : value,
    );
    const record: AtomRecord = this.#sanitizer.sanitized(printable);
    if (record.kind === 'feed') {
      this.#feeds.push(record);
      this.#valuesOf(record);
    }
    super.write(record, emit);
  }

  protected show({ entry, source, author, date }: Shown): string {
    const body = asHtml(bodyTextOf(entry))?.value ?? '';
    const feed = this.#valuesOf(source);
    feed.count++;
    const values = {
      ...entry,
      headline: headlineOf(entry),
      url: onWeb(entry.url),
      author,
      date,
      day: date?.slice(0, 10),
      source: feed,
      summary: asHtml(entry.summary),
      content: asHtml(entry.content),
      body,
      image: onWeb(entry.image),
      enclosures: filesOf(entry, body),
    };
    this.#entries.push(values);
    return '';
  }

  override *end(): Iterable<string> {
    const [only] = this.#feeds.length === 1 ? this.#feeds : [];
    const names = this.#feeds.map(nameOfSource).filter(Boolean);
    const title = names.length > 3 ? `${names.length} feeds` : names.join(', ');
    const head = overridden(only ?? { ...emptyFeed(), title }, this.options);
    const self = this.options.self ?? selfOf(head.links) ?? this.hooks.feedFile;
    const feed = {
      ...head,
      name: nameOfSource(head),
      description: head.subtitle && plainTextOf(head.subtitle),
      url: onWeb(head.url),
      self: isScriptAddress(self) ? undefined : self,
    };
    const newestFirst = this.#entries.toSorted((a, b) => compareText(b.date, a.date));
    const days = Array.from(
      groupBy(newestFirst, ({ day }) => day),
      ([date, entries]) => ({ date, entries }),
    );
    const { compare } = new Intl.Collator('en');
    const sources = this.#list.all.map((source) => this.#valuesOf(source)).sort((a, b) => compare(a.name, b.name));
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
