import { instantOf, readable } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import { prefixPart } from '../base/xml/characters.js';
import { addressIn, enclosureLinksOf, enclosureOf, imageExtensionsOf, imageOf } from './attachments.js';
import { needsSummary } from './content.js';
import { durationExtensionsOf, typeByEnding } from './enclosures.js';
import { urlOf } from './links.js';
import { extensionsNamed, mediaAuthorOf } from './media.js';
import { hasText } from './plain-text.js';
import { uriOf, withBinding } from './prefixes.js';
import type { AtomRecord, DeletedEntry, Entry, Extension, ExtensionNode, Person } from './records.js';
import { revised } from './shapes.js';

// The way back from each derived field to the fields that it comes from. A setter changes a record that is fresh from the
// check of JSON, and removes the value if it is given none.

type Described = Exclude<AtomRecord, DeletedEntry>;

function addExtension(entry: Entry, extension: Extension): void {
  const prefix = prefixPart(extension.name);
  entry.extensions.push(extension);
  entry.namespaces = withBinding(entry.namespaces, prefix, uriOf(prefix, undefined) ?? '');
}

function withoutNodes<Node extends ExtensionNode>(nodes: readonly Node[], unwanted: readonly Extension[]): Node[] {
  for (const node of nodes)
    if (typeof node !== 'string' && node.children) node.children = withoutNodes(node.children, unwanted);
  return nodes.filter((node) => !unwanted.includes(node as Extension));
}

/** Gives these extensions another address, or removes them. */
function moveExtensions(entry: Entry, extensions: readonly Extension[], address: string | undefined): void {
  if (address === undefined) entry.extensions = withoutNodes(entry.extensions, extensions);
  else for (const extension of extensions) setAddress(extension, address);
}

function setAddress(extension: Extension, address: string): void {
  const attribute = ['url', 'href'].find((name) => extension.attributes?.[name] !== undefined);
  if (attribute) extension.attributes = { ...extension.attributes, [attribute]: address };
  else (extensionsNamed(extension.children ?? [], 'url')[0] ?? extension).text = address;
}

export function setUrl(record: Described, url: string | undefined): void {
  const old = urlOf(record.links);
  const shown = record.links.filter(({ rel, href }) => rel === 'alternate' && href === old);
  if (url === undefined) record.links = record.links.filter(({ rel }) => rel !== 'alternate');
  else if (shown.length === 0) record.links.unshift({ href: url, rel: 'alternate' });
  else for (const link of shown) link.href = url;
}

export function setAuthor(record: Described, name: string | undefined): void {
  const [first, ...others] = record.authors;
  // Podcast apps show this one.
  const credits = record.extensions.filter((each) => first?.name && mediaAuthorOf([each]) === first.name);
  record.authors = name === undefined ? [] : [revised<Person>('person', first ?? {}, { name }), ...others];
  if (name === undefined) record.extensions = withoutNodes(record.extensions, credits);
  else for (const credit of credits) Object.assign(credit, { text: name, children: undefined });
}

/** A date of publication moves too if it was the same moment, or would now be the later one. */
export function setDate(record: AtomRecord, date: string | undefined): void {
  if (record.kind === 'deleted-entry') record.when = date;
  else if (record.kind !== 'entry' || !readable(record.published)) record.updated = date;
  else {
    const [published, updated] = [instantOf(record.published), instantOf(record.updated)];
    if (published === (updated ?? published) || compareText(published, instantOf(date)) > 0) record.published = date;
    if (updated) record.updated = date;
  }
}

export function setEnclosure(entry: Entry, address: string | undefined): void {
  const old = enclosureOf(entry);
  const links = entry.links.filter(({ rel, href }) => rel === 'enclosure' && href === old);
  const extensions = ['enclosure', 'media:content']
    .flatMap((name) => extensionsNamed(entry.extensions, name))
    .filter((extension) => old !== undefined && addressIn(extension, entry) === old);
  const content = old !== undefined && entry.content?.src === old ? entry.content : undefined;
  moveExtensions(entry, extensions, address);
  if (address === undefined) {
    entry.links = entry.links.filter((link) => !links.includes(link));
    if (content) entry.content = undefined;
    return;
  }
  const type = typeByEnding(address);
  // Another kind of file has another type and length.
  const isOtherKind = (written?: string): boolean =>
    type !== undefined && type !== (typeByEnding(old ?? '') ?? written ?? type);
  for (const link of links)
    Object.assign(link, { href: address }, isOtherKind(link.type) && { type, length: undefined });
  if (content) Object.assign(content, { src: address }, isOtherKind(content.type) && { type });
  for (const extension of extensions.filter(({ attributes }) => isOtherKind(attributes?.type))) {
    const { length: _length, fileSize: _size, medium: _medium, ...others } = extension.attributes ?? {};
    extension.attributes = { ...others, type: type ?? '' };
  }
  if (!enclosureLinksOf(entry).some(({ href }) => href === address)) addEnclosure(entry, address);
}

export function addEnclosure(entry: Entry, href: string): void {
  const first = entry.links.findIndex(({ rel }) => rel === 'enclosure');
  entry.links.splice(first === -1 ? entry.links.length : first, 0, { href, rel: 'enclosure' });
}

/** A picture in the entry's text, or one that is attached, stays where it is. */
export function setImage(entry: Entry, address: string | undefined): void {
  const old = imageOf(entry);
  const named = imageExtensionsOf(entry).filter((each) => address === undefined || addressIn(each, entry) === old);
  moveExtensions(entry, named, address);
  if (address !== undefined && named.length === 0)
    addExtension(entry, { name: 'media:thumbnail', attributes: { url: address } });
}

export function setDuration(entry: Entry, seconds: number | undefined): void {
  const text = seconds === undefined ? undefined : String(Math.round(seconds));
  const named = durationExtensionsOf(entry);
  for (const { attributes } of extensionsNamed(entry.extensions, 'media:content')) {
    if (text === undefined) delete attributes?.duration;
    else if (attributes?.duration) attributes.duration = text;
  }
  if (text === undefined) {
    entry.extensions = withoutNodes(entry.extensions, named);
    for (const link of entry.links) link.children &&= withoutNodes(link.children, named);
  } else if (named.length === 0) addExtension(entry, { name: 'itunes:duration', text });
  else for (const extension of named) Object.assign(extension, { text, children: undefined });
}

export function setText(entry: Entry, value: string | undefined): void {
  const isSummary = !hasText(entry.content) && (hasText(entry.summary) || needsSummary(entry.content));
  entry[isSummary ? 'summary' : 'content'] = value === undefined ? undefined : { type: 'text', value };
}
