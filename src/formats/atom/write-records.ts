import { withForbiddenEncoded } from '../../base/xml/characters.js';
import { attributeXml, declarationXml } from '../../base/xml/escape.js';
import { asIri } from '../../model/iri.js';
import { withDistinctAlternates } from '../../model/links.js';
import { ATOM_NS, OWN_NS, OWN_PREFIX } from '../../model/namespaces.js';
import type { DeletedEntry, Entry, Feed, FeedTrailer, Item, Metadata, Source } from '../../model/records.js';
import { isRivalOfId } from '../../model/root-prefixes.js';
import { getOwn } from '../../model/shapes.js';
import { currentMarkupOf } from '../../model/title.js';
import { stylesheetsXml } from '../stylesheets.js';
import { block, ConstructWriter, type Host, INDENT } from './write-constructs.js';

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n';
export const FEED_END = '</feed>\n';
const ATOM_DECLARATION = declarationXml('', ATOM_NS);

type Add = (xml: string) => void;

function titleXml(fields: Metadata, writer: ConstructWriter): string {
  return writer.text('title', currentMarkupOf(fields) ?? { value: fields.title });
}

// In these, `indent` is that of the children.

function writeIdentity(fields: Metadata, writer: ConstructWriter, add: Add): void {
  if (fields.id !== undefined) add(writer.string('id', withForbiddenEncoded(fields.id), fields));
  if (fields.title !== undefined || fields.titleMarkup) add(titleXml(fields, writer));
  if (fields.updated !== undefined) add(writer.string('updated', fields.updated, fields));
}

function writeShared(fields: Metadata, writer: ConstructWriter, indent: string, add: Add): void {
  for (const author of fields.authors ?? []) add(writer.person('author', author, indent));
  for (const contributor of fields.contributors ?? []) add(writer.person('contributor', contributor, indent));
  for (const category of fields.categories ?? []) add(writer.category(category));
  for (const link of withDistinctAlternates(fields.links ?? [])) add(writer.link(link));
  if (fields.rights) add(writer.text('rights', fields.rights));
}

function writeFeedFields(fields: Source, writer: ConstructWriter, indent: string, add: Add): void {
  writeIdentity(fields, writer, add);
  if (fields.subtitle) add(writer.text('subtitle', fields.subtitle));
  writeShared(fields, writer, indent, add);
  if (fields.generator) add(writer.generator(fields.generator));
  if (fields.icon !== undefined) add(writer.string('icon', asIri(fields.icon), fields));
  if (fields.logo !== undefined) add(writer.string('logo', asIri(fields.logo), fields));
  for (const extension of fields.extensions ?? []) add(writer.extension(extension));
}

function writeEntryFields(entry: Entry, writer: ConstructWriter, indent: string, add: Add): void {
  writeIdentity(entry, writer, add);
  if (entry.published !== undefined) add(writer.string('published', entry.published, entry));
  writeShared(entry, writer, indent, add);
  if (entry.summary) add(writer.text('summary', entry.summary));
  if (entry.content) add(writer.text('content', entry.content));
}

function writeTombstoneFields(
  { by, comment, links }: DeletedEntry,
  writer: ConstructWriter,
  indent: string,
  add: Add,
): void {
  if (by) add(writer.person('at:by', by, indent));
  if (comment) add(writer.text('at:comment', comment));
  for (const link of links) add(writer.link(link));
}

function sourceXml(source: Source, writer: ConstructWriter, indent: string): string {
  const children: string[] = [];
  writeFeedFields(source, writer, indent + INDENT, (xml) => children.push(xml));
  return block('source', writer.common(source), children, indent);
}

/** An entry or tombstone inside `feed`, or with none as the root. It declares the prefixes that the root has not. */
export function itemXml(item: Item, feed: Feed | undefined, host?: Host): string {
  const writer = new ConstructWriter(item.namespaces, host);
  const indent = feed ? INDENT : '';
  const lang = item.lang === feed?.lang ? undefined : item.lang;
  let attributes = writer.common({ lang, base: item.base, attributes: item.attributes });
  const children: string[] = [];
  const add: Add = (xml) => children.push(xml);
  if (item.kind === 'entry') writeEntryFields(item, writer, indent + INDENT, add);
  else {
    attributes =
      attributeXml('ref', item.ref && withForbiddenEncoded(item.ref)) + attributeXml('when', item.when) + attributes;
    writeTombstoneFields(item, writer, indent + INDENT, add);
  }
  if (item.source) add(sourceXml(item.source, writer, indent + INDENT));
  const hasOwnPrefix = (getOwn(item.namespaces, OWN_PREFIX) ?? OWN_NS) === OWN_NS;
  for (const extension of item.extensions) {
    const moves = item.kind === 'entry' && hasOwnPrefix && isRivalOfId(extension, item.id);
    add(writer.extension(moves ? { ...extension, name: `${OWN_PREFIX}:guid` } : extension));
  }
  const name = item.kind === 'entry' ? 'entry' : writer.name('at:deleted-entry');
  const declarations = (feed ? '' : ATOM_DECLARATION) + writer.takeDeclarations();
  return `${indent}${block(name, declarations + attributes, children, indent)}\n`;
}

export function metadataXml(metadata: Feed | FeedTrailer, host: Host): string {
  const writer = new ConstructWriter(metadata.namespaces, host);
  let xml = '';
  writeFeedFields(metadata, writer, INDENT, (child) => {
    xml += `${INDENT}${writer.declaring(child)}\n`;
  });
  return xml;
}

export function declarationsXml(bindings: ReadonlyMap<string, string> | undefined): string {
  return Array.from(bindings ?? [], ([prefix, uri]) => declarationXml(prefix, uri)).join('');
}

export function feedStartXml(feed: Feed, host: Host): string {
  const writer = new ConstructWriter(feed.namespaces, host);
  const attributes = writer.common(feed);
  const declarations = ATOM_DECLARATION + declarationsXml(host.declared) + writer.takeDeclarations();
  return `${XML_DECLARATION}${stylesheetsXml(feed, 'atom')}<feed${declarations}${attributes}>\n${metadataXml(feed, host)}`;
}
