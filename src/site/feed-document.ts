import { dateOfInstant } from '../base/dates/dates.js';
import { Validator } from '../check/validate/document.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { onWeb } from '../formats/html/values.js';
import { Sanitizer } from '../formats/sanitizer.js';
import { authorNamesOf, nameOfSource } from '../formats/views.js';
import { authorsOf, dateOf } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { isGuidExtension, uuidFrom } from '../model/ids.js';
import { asIri } from '../model/iri.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import { bodyTextOf, htmlOf } from '../model/plain-text.js';
import { withUsedNamespaces } from '../model/prefixes.js';
import type { DeletedEntry, Entry, Feed, Item, Link } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import { passedThrough } from '../model/stage.js';
import { isSaidByUser, isVerdict } from '../model/subscribed.js';
import { asPublished, withSuppliedMark } from '../model/supplied-date.js';
import { iriFault, isMediaType } from '../model/syntax.js';
import type { SiteItem } from './contents.js';

/** Atom demands a date. The clock's would change the file at every run. */
const NO_DATE = '1970-01-01T00:00:00Z';

/** Less what holds only within its own feed or in an archive: its guid, and our marks. */
function republished({ load, id, updated }: SiteItem<Item>): Item {
  const loaded = load();
  const item = edited<Item>(loaded, loaded.kind === 'entry' ? { id } : { ref: id });
  const attributes = Object.entries(item.attributes ?? {}).filter(
    ([name]) => ![`${OWN_PREFIX}:alias`, `${OWN_PREFIX}:hides`].includes(name) && !name.endsWith(':about'),
  );
  const { source } = item;
  const own = withUsedNamespaces({
    ...item,
    signedXml: undefined,
    attributes: attributes.length > 0 ? Object.fromEntries(attributes) : undefined,
    extensions: item.extensions.filter((extension) => !isGuidExtension(extension)),
    source: source && {
      ...source,
      id: source.id === undefined || !iriFault(source.id) ? source.id : uuidFrom('feed', source.id),
      // Its own date changes with every post of its feed.
      updated: (updated && dateOf(item)) ?? NO_DATE,
      fieldAttributes: undefined,
      extensions: source.extensions?.filter((extension) => !isSaidByUser(extension) || isVerdict(extension)),
    },
  });
  if (own.kind === 'deleted-entry') return edited<DeletedEntry>(own, {});
  // With no author of its own, it would have the site's.
  const authors =
    authorsOf(own, undefined).length > 0 ? own.authors : [{ name: nameOfSource(own.source ?? {}) || 'Unknown' }];
  return updated
    ? edited<Entry>(own, { authors })
    : withSuppliedMark(edited(asPublished(own), { authors, updated: NO_DATE }));
}

/** What a reader needs of an item, and nothing that can be invalid. */
function plain(item: Item): Item {
  const source = item.source && { id: item.source.id, title: item.source.title ?? '', updated: item.source.updated };
  if (item.kind === 'deleted-entry')
    return edited({ kind: item.kind, ref: item.ref, when: item.when, source, links: [], extensions: [] }, {});
  const links = item.links.flatMap(({ href, rel, type }): Link | [] => {
    const isWanted = onWeb(href) && (rel === 'enclosure' || (rel === 'alternate' && href === item.url));
    const address = asIri(href ?? '');
    return isWanted && !iriFault(address)
      ? { href: address, rel, type: type && isMediaType(type) ? type : undefined }
      : [];
  });
  const body = bodyTextOf(item);
  const { kind, id, title, updated, published } = item;
  const author = authorNamesOf(item, undefined);
  const content = { type: 'html', value: body ? htmlOf(body) : '' };
  const lists = { authors: author ? [{ name: author }] : [], contributors: [], categories: [], extensions: [] };
  const once = [...new Map(links.map((link) => [`${link.rel} ${link.href}`, link])).values()];
  return edited<Entry>({ kind, id, title, updated, published, content, source, links: once, ...lists }, {});
}

/** The head, each item, and the end tag. */
function piecesOf(head: Feed, items: readonly Item[]): string[] {
  const prefixes = new Set([head, ...items].flatMap(prefixesOf));
  const writer = new WriteAtomStage({}, { isSettled: true, prefixes: () => prefixes });
  return [...passedThrough(writer, [head, ...items])];
}

async function linesWithErrors(xml: string): Promise<number[]> {
  const lines: number[] = [];
  const validator = new Validator(
    { allowsSeveral: false, maxRecordSize: Number.POSITIVE_INFINITY },
    ({ rule, line }) => {
      if (rule.severity === 'error') lines.push(line);
    },
  );
  await validator.write(Buffer.from(xml));
  await validator.end();
  return lines;
}

/** Escaped HTML is most of a document, and no error can be in it: our writer has escaped it. */
const withoutHtmlText = (xml: string): string =>
  xml.replace(/(<(?:content|summary) type="html"[^<>]*(?<!\/)>)[^<]+/g, '$1');

/** One valid, sanitised document of the site's feed. `items` come oldest first. */
export async function feedDocumentOf(head: Feed, items: readonly SiteItem<Item>[]): Promise<string> {
  const sanitizer = new Sanitizer();
  const dated = edited(head, { updated: dateOfInstant(items.at(-1)?.at) ?? NO_DATE });
  const records = items
    .toReversed()
    .map((item) => sanitizer.sanitized(republished(item)))
    .sort((a, b) => Number(a.kind === 'entry') - Number(b.kind === 'entry'));
  const pieces = piecesOf(dated, records);
  const checked = pieces.map(withoutHtmlText);
  const errors = await linesWithErrors(checked.join(''));
  if (errors.length === 0) return pieces.join('');
  // One publisher's mistake must not make the whole feed invalid.
  let next = 1;
  const [, ...areFaulty] = checked.map((piece) => {
    const first = next;
    next += piece.split('\n').length - 1;
    return errors.some((line) => line >= first && line < next);
  });
  return piecesOf(
    dated,
    records.map((record, index) => (areFaulty[index] ? plain(record) : record)),
  ).join('');
}
