import { AtompipeError, type Position, quote, type Reporter } from '../../base/diagnostics.js';
import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import { derive, underived } from '../../model/derived.js';
import { idSeedOf } from '../../model/ids.js';
import type { AtomRecord, Feed } from '../../model/records.js';
import { revised, SHAPES } from '../../model/shapes.js';
import { iriFault } from '../../model/syntax.js';
import type { JsonReading } from '../format.js';
import { meantBy } from './advice.js';
import { isSavedWithoutFingerprint, reconcileFields } from './edits.js';
import { withKeysAsElements } from './elements.js';
import {
  asHandWritten,
  fieldWithMarkup,
  withEnclosureAsLink,
  withNumberAsGuid,
  withUsualNames,
} from './hand-written.js';
import { describe, FieldChecker } from './read-fields.js';
import { UpstreamError } from './upstream-error.js';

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

const hasAnyValue = (value: unknown): boolean =>
  typeof value === 'object' && !(value instanceof Date)
    ? Object.values(value ?? {}).some(hasAnyValue)
    : value !== undefined;

/** Turns JSON values into records like those the XML reader gives. */
export class RecordChecker {
  #feed: Feed | undefined;
  #feedHadAuthor = false;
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
    this.#feedHadAuthor = head.author !== undefined;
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
    if (kind === 'error') throw new UpstreamError(object, locate());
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

  #record(kind: Kind, given: JsonObject, path: (string | number)[], locate: Locate): AtomRecord {
    const isSaved = isSavedWithoutFingerprint(given);
    const named = isSaved ? given : withKeysAsElements(withUsualNames(given, kind), kind);
    const object = isSaved || kind !== 'entry' ? named : withEnclosureAsLink(named);
    if (kind !== 'feed') this.#refuseStranger(kind, object, locate);
    const checker = new FieldChecker(this.options.report, locate, path);
    const seed = (): string | undefined => this.options.feedSeed ?? idSeedOf(this.#feed);
    const fields = checker.record(kind, withNumberAsGuid(object, seed, locate));
    this.#warnOfMarkup(fieldWithMarkup(object), locate);
    if (given.links === undefined || given.extensions === undefined) this.#checkHandWrittenId(fields, locate);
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
    reconcileFields(record, {
      given: object,
      feed: this.#feed,
      feedHadAuthor: this.#feedHadAuthor,
      locate,
      warnOfIgnored: (field, value, from) => this.#warnOfIgnored(field, value, from, locate),
    });
    const derived = derive(revised<AtomRecord>(kind, record, underived(record)), this.#feed);
    return this.options.guessKind && !isSaved && !given.fingerprint ? asHandWritten(derived) : derived;
  }

  /** A server's error reply must not become a blank entry. */
  #refuseStranger(kind: Kind, object: JsonObject, locate: Locate): void {
    const keys = Object.keys(object);
    if (keys.some((key) => Object.hasOwn(SHAPES[kind], key))) {
      if (hasAnyValue(object)) return;
      const message = `every value of this record is null, as when jq picks fields from the "error" record of a command that failed: ${JSON.stringify(object).slice(0, 120)}`;
      throw new AtompipeError('bad-record', message, locate());
    }
    const meant = keys[0] && meantBy(keys[0], kind);
    const advice = meant ? `; for ${quote(keys[0] ?? '')}, did you mean "${meant}"?` : '';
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
    const message = `.${field} ${shown} is ignored, as .${toEdit} says otherwise and the record has no fingerprint; edit .${toEdit}, or a record fresh from atom2json`;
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
}

export const readRecordValues: JsonReading['read'] = (context) => {
  const checker = new RecordChecker(context);
  return (value, locate) => checker.check(value, locate, context.emit);
};
