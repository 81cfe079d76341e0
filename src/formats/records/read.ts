import { dateFromSeconds, secondsOf } from '../../dates/dates.js';
import { AtompipeError, type Position, quote, type Reporter } from '../../diagnostics.js';
import { enclosureOf, imageOf } from '../../model/attachments.js';
import { authorsOf, dateOf, derive, underived } from '../../model/derived.js';
import { durationOf } from '../../model/enclosures.js';
import { idSeedOf } from '../../model/ids.js';
import { fullTextOf } from '../../model/plain-text.js';
import { uriOf, withBinding } from '../../model/prefixes.js';
import type { AtomRecord, Entry, Feed } from '../../model/records.js';
import { revised, SHAPES } from '../../model/shapes.js';
import { iriFault } from '../../model/syntax.js';
import type { JsonReading } from '../format.js';
import { adviceOn } from './advice.js';
import { fieldWithMarkup, withNumberAsGuid } from './hand-written.js';
import { describe, FieldChecker, isObject, type JsonObject } from './read-fields.js';

export interface CheckOptions {
  report: Reporter;
  /** Take objects with no `kind`, as json2atom does. */
  guessKind: boolean;
  /** What stands for the feed's id, if the user has described the feed apart from its records. */
  feedSeed?: string;
}

type Kind = AtomRecord['kind'];
type Locate = () => Position;

const KINDS: readonly unknown[] = ['feed', 'entry', 'deleted-entry', 'feed-trailer'] satisfies Kind[];

/** Turns JSON values into records like those the XML reader gives. */
export class RecordChecker {
  #feed: Feed | undefined;
  /** What the feed record gave as `author`, which its entries repeat. */
  #feedAuthor: unknown;
  readonly #warnedOf = new Set<string>();

  constructor(private readonly options: CheckOptions) {}

  check(value: unknown, locate: Locate, emit: (record: AtomRecord) => void): void {
    const object = this.#asObject(value, 'a record', locate);
    const kind = this.#kindOf(object, locate);
    if (kind !== 'feed') {
      emit(this.#record(kind, object, [], locate));
      return;
    }
    const { entries, deletedEntries, ...head } = object;
    this.#feedAuthor = head.author;
    this.#feed = this.#record(kind, head, [], locate) as Feed;
    emit(this.#feed);
    for (const [key, list, itemKind] of [
      ['deletedEntries', deletedEntries ?? [], 'deleted-entry'],
      ['entries', entries ?? [], 'entry'],
    ] as const) {
      if (!Array.isArray(list))
        throw new AtompipeError('bad-record', `.${key} must be a list, not ${describe(list)}`, locate());
      for (const [index, item] of list.entries()) {
        const inner = this.#asObject(item, `.${key}[${index}]`, locate);
        const innerKind = inner.kind ? this.#kindOf(inner, locate) : itemKind;
        if (innerKind.startsWith('feed'))
          throw new AtompipeError('bad-record', `.${key}[${index}] is a feed`, locate());
        emit(this.#record(innerKind, inner, [key, index], locate));
      }
    }
  }

  #asObject(value: unknown, what: string, locate: Locate): JsonObject {
    if (isObject(value)) return value;
    throw new AtompipeError('bad-record', `${what} must be an object, not ${describe(value)}`, locate());
  }

  #kindOf(object: JsonObject, locate: Locate): Kind {
    const { kind } = object;
    if (KINDS.includes(kind)) return kind as Kind;
    if (kind === 'error') {
      throw new AtompipeError(
        'upstream',
        `an earlier command failed: ${String(object.message ?? 'no reason given')}`,
        locate(),
      );
    }
    if (kind !== undefined && kind !== null) {
      throw new AtompipeError(
        'bad-record',
        `.kind is ${JSON.stringify(kind).slice(0, 80)}, not one of ${KINDS.join(', ')}`,
        locate(),
      );
    }
    if (this.options.guessKind)
      return (object.entries ?? object.deletedEntries)
        ? 'feed'
        : typeof object.ref === 'string' || typeof object.ref === 'number'
          ? 'deleted-entry'
          : 'entry';
    const message = `this JSON is neither a feed nor a record with a "kind"; a server's error? ${JSON.stringify(object).slice(0, 120)}`;
    throw new AtompipeError('not-a-feed', message, locate());
  }

  #record(kind: Kind, object: JsonObject, path: (string | number)[], locate: Locate): AtomRecord {
    if (kind !== 'feed') this.#refuseStranger(kind, object, locate);
    const checker = new FieldChecker(this.options.report, locate, path);
    const seed = (): string | undefined => this.options.feedSeed ?? idSeedOf(this.#feed);
    const fields = checker.record(kind, withNumberAsGuid(object, seed, locate));
    this.#warnOfMarkup(fieldWithMarkup(object), locate);
    if (fields.links === undefined || fields.extensions === undefined) this.#checkHandWrittenId(fields, locate);
    const isHandWritten = fields.extensions === undefined;
    const hasLinks = fields.links !== undefined;
    fields.kind = kind;
    fields.namespaces = checker.names.bindings;
    fields.links ??= [];
    fields.extensions ??= [];
    if (kind !== 'deleted-entry') {
      fields.authors ??= [];
      fields.contributors ??= [];
      fields.categories ??= [];
    }
    const record = fields as unknown as AtomRecord;
    this.#expandShorthand(record, hasLinks, locate);
    if (record.kind === 'entry') this.#expandEntryShorthand(record, isHandWritten, locate);
    return derive(revised<AtomRecord>(kind, record, underived(record)), this.#feed);
  }

  /** A server's error reply must not become a blank entry. */
  #refuseStranger(kind: Kind, object: JsonObject, locate: Locate): void {
    for (const key in object) if (Object.hasOwn(SHAPES[kind], key)) return;
    const [key] = Object.keys(object);
    const advice = key === undefined ? '' : `; for ${quote(key)}, ${adviceOn(key, kind)}`;
    const message = `this object has no key of an entry; a server's error? ${JSON.stringify(object).slice(0, 120)}${advice}`;
    throw new AtompipeError('bad-record', message, locate());
  }

  #warnOfMarkup(field: string | undefined, locate: Locate): void {
    if (field === undefined || this.#warnedOf.has(field)) return;
    this.#warnedOf.add(field);
    const message = `.${field} is plain text, so readers will show its tags; for HTML, write {"type": "html", "value": ...}`;
    this.options.report.warn('markup-in-text', message, locate());
  }

  #warnOfIgnored(field: string, value: string | number, toEdit: string, locate: Locate): void {
    if (this.#warnedOf.has(field)) return;
    this.#warnedOf.add(field);
    const shown = typeof value === 'string' ? quote(value) : value;
    const message = `.${field} ${shown} is ignored: it is made from .${toEdit}, which says otherwise. del(.${field}) ends this warning`;
    this.options.report.warn(`${field}-ignored`, message, locate());
  }

  /** Our own records always have their lists, and their ids are the publisher's, which the user cannot mend. */
  #checkHandWrittenId({ id, ref }: JsonObject, locate: Locate): void {
    const text = id ?? ref;
    const fault = typeof text === 'string' && text !== '' && iriFault(text);
    if (!fault) return;
    this.options.report.warn(
      'id-not-iri',
      `the id ${quote(text)} is not an absolute IRI, as Atom wants; ${fault}`,
      locate(),
    );
  }

  #expandEntryShorthand(entry: Entry, isHandWritten: boolean, locate: Locate): void {
    const { enclosure, image, duration, text } = entry;
    if (typeof enclosure === 'string' && enclosure !== enclosureOf(entry)) {
      if (isHandWritten && !enclosureOf(entry)) entry.links.push({ href: enclosure, rel: 'enclosure' });
      // If there is one in `links`, that is what has been edited, as it should be.
      else if (!enclosureOf(entry)) this.#warnOfIgnored('enclosure', enclosure, 'links', locate);
    }
    if (typeof image === 'string' && image !== imageOf(entry)) {
      if (isHandWritten) {
        entry.extensions.push({ name: 'media:thumbnail', attributes: { url: image } });
        entry.namespaces = withBinding(entry.namespaces, 'media', uriOf('media', undefined) ?? '');
      } else if (!imageOf(entry)) this.#warnOfIgnored('image', image, 'extensions', locate);
    }
    if (typeof duration === 'number' && duration !== durationOf(entry)) {
      if (isHandWritten) {
        entry.extensions.push({ name: 'itunes:duration', text: String(Math.round(duration)) });
        entry.namespaces = withBinding(entry.namespaces, 'itunes', uriOf('itunes', undefined) ?? '');
      } else if (!durationOf(entry)) this.#warnOfIgnored('duration', duration, 'extensions', locate);
    }
    if (typeof text !== 'string') return;
    if (isHandWritten && !entry.content && !entry.summary) entry.content = { type: 'text', value: text };
    else if (!this.#warnedOf.has('text') && text !== fullTextOf(entry))
      this.#warnOfIgnored('text', text, 'content', locate);
  }

  #expandShorthand(record: AtomRecord, hasLinks: boolean, locate: Locate): void {
    const ownDate = dateOf(record);
    if (record.timestamp !== undefined && ownDate !== undefined) {
      const field = record.kind === 'deleted-entry' ? 'when' : ownDate === record.updated ? 'updated' : 'published';
      if (Math.floor(record.timestamp) !== secondsOf(ownDate))
        this.#warnOfIgnored('timestamp', record.timestamp, field, locate);
    } else if (record.timestamp !== undefined) {
      const date = dateFromSeconds(record.timestamp);
      if (date === undefined) {
        throw new AtompipeError(
          'bad-record',
          `.timestamp ${record.timestamp} is past the year 9999: it counts seconds`,
          locate(),
        );
      }
      if (record.kind === 'deleted-entry') record.when = date;
      else record.updated = date;
    }
    if (record.kind === 'deleted-entry') return;
    const { url, author } = record;
    const authors = record.kind === 'entry' ? authorsOf(record, this.#feed) : record.authors;
    if (author !== undefined && authors.length === 0) record.authors = [{ name: author }];
    else if (author !== undefined && author !== authors[0]?.name) {
      const isTheFeeds = record.kind === 'entry' && authors === this.#feed?.authors && author === this.#feedAuthor;
      if (!isTheFeeds) this.#warnOfIgnored('author', author, 'authors', locate);
    }
    if (url === undefined) return;
    if (!hasLinks) record.links = [{ href: url, rel: 'alternate' }];
    // If it is still the id, it is the links that have been edited, as they should be.
    else if (url !== record.id && !record.links.some(({ href }) => href === url))
      this.#warnOfIgnored('url', url, 'links', locate);
  }
}

export const readRecordValues: JsonReading['read'] = (context) => {
  const checker = new RecordChecker(context);
  return (value, locate) => checker.check(value, locate, context.emit);
};
