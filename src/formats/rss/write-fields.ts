import { isUnset, readable, secondsOf } from '../../base/dates/dates.js';
import { escapeHtml } from '../../base/html/escape.js';
import { readsAsHtml } from '../../base/html/guess.js';
import { attributeXml, escapeText } from '../../base/xml/escape.js';
import { downloadAddressOf, enclosureTypeOf } from '../../model/enclosures.js';
import { resolveIri } from '../../model/iri.js';
import { extensionsNamed } from '../../model/media.js';
import { htmlOf, paragraphsHtmlOf, plainTextOf } from '../../model/plain-text.js';
import type { Common, Content, Extension, Link, Person, Source } from '../../model/records.js';
import { isSignatureExtension } from '../../model/source.js';
import { type ConstructWriter, elementXml } from '../atom/write-constructs.js';
import { enclosureAddressIn } from './read-fields.js';

/** Tags that some reader would act on, beyond those that we take for HTML ourselves. */
const LOOKS_LIKE_HTML =
  /<\/[a-z][a-z\d]*\s*>|<[a-z][^<>]*=|<(?:script|style|iframe)\b|&(?:#x?[\da-f]+|lt|gt|amp|quot);/i;

/** RSS Profile 3.1: hexadecimal references are what most readers show as plain text. */
function plainXml(text: string): string {
  return text.replace(/[&<>\r]/g, (character) => `&#x${character.charCodeAt(0).toString(16).toUpperCase()};`);
}

/** RFC 822 with a four-digit year, in the date's own zone (RSS Profile 3.2). */
export function rssDate(date: string): string {
  const seconds = secondsOf(`${date.slice(0, 19)}Z`);
  if (isUnset(date)) return 'Mon, 01 Jan 0001 00:00:00 +0000';
  if (seconds === undefined || !readable(date)) return date;
  const zone = date.endsWith('Z') ? 'GMT' : date.slice(-6).replace(':', '');
  return new Date(seconds * 1000).toUTCString().replace('GMT', zone);
}

const KEPT_BESIDE_FIELD =
  /^(title|description|content:encoded|category|author|managingEditor|copyright|generator|dc:(creator|subject))$/;

/** Gathers the children of a channel or an item. */
export class RssFields {
  readonly children: string[] = [];
  #extensions: Extension[];

  constructor(
    readonly writer: ConstructWriter,
    extensions: readonly Extension[],
    private readonly declaresEach = false,
  ) {
    this.#extensions = extensions.filter((extension) => !isSignatureExtension(extension));
  }

  add(xml: string): void {
    this.children.push(this.declaresEach ? this.writer.declaring(xml) : xml);
  }

  has(name: string): boolean {
    return this.#extensions.some((extension) => extension.name === name);
  }

  drop(isUnwanted: (extension: Extension) => boolean): void {
    this.#extensions = this.#extensions.filter((extension) => !isUnwanted(extension));
  }

  /** The reader keeps an element that says more than the field made from it. Writes that, if there is one. */
  addKept(name: string, isSame: (extension: Extension) => boolean): boolean {
    const kept = this.#extensions.find((extension) => extension.name === name && isSame(extension));
    if (kept) this.add(this.writer.extension(kept));
    // An empty one would hide the field from readers that take the last.
    this.drop(
      (extension) =>
        extension === kept ||
        (extension.name === name && !extension.attributes && !extension.children && !extension.text?.trim()),
    );
    return kept !== undefined;
  }

  plain(name: string, text: string | undefined, attributes = ''): void {
    if (text === undefined || this.addKept(name, (kept) => kept.text?.trim() === text.trim())) return;
    this.add(elementXml(this.writer.name(name), attributes, plainXml(text)));
  }

  /** For a field that readers take for HTML if it looks like it. Such text is escaped once more, and so stays text. */
  guessed(name: string, text: string | undefined, attributes = ''): void {
    const isMisread = text !== undefined && (readsAsHtml(text) || LOOKS_LIKE_HTML.test(text));
    this.plain(name, isMisread ? escapeHtml(text) : text, attributes);
  }

  /** The same for a construct, whose markup stays if the feed was RSS and had it. */
  construct(name: string, text: Content | undefined, keepsMarkup: boolean): void {
    if (keepsMarkup && text?.type === 'html' && readsAsHtml(text.value ?? '')) this.html(name, text);
    else this.guessed(name, text && plainTextOf(text));
  }

  html(name: string, text: Content): void {
    // Readers take it for HTML, where a line break is a space.
    const html = text.value?.trim().includes('\n') ? paragraphsHtmlOf(text) : htmlOf(text);
    if (this.addKept(name, (kept) => kept.text === html)) return;
    const { lang, base, attributes }: Common = text;
    this.add(elementXml(this.writer.name(name), this.writer.common({ lang, base, attributes }), escapeText(html)));
  }

  /** RSS's own element wants a mail address, and there can be only one (RSS Profile 3.3). */
  authors(name: string, authors: readonly Person[], indent: string): void {
    const first = authors.find(({ email }) => email);
    for (const author of authors) {
      const { name: called, email } = author;
      const text = email && called && called !== email ? `${email} (${called})` : (email ?? called ?? author.uri);
      this.guessed(author === first ? name : 'dc:creator', text);
      // Neither has a place for a web page. The reader takes the two elements for one person.
      if (author.uri && called) this.add(this.writer.person('author', author, indent));
    }
  }

  /** `main` is the address that stands in `link`. */
  shared({ categories = [], contributors = [], links = [] }: Source, main: string | undefined, indent: string): void {
    for (const { term, label, scheme } of categories)
      this.guessed('category', term ?? label, attributeXml('domain', scheme));
    for (const person of contributors) {
      if (person.uri || person.email || person.extensions) this.add(this.writer.person('contributor', person, indent));
      else this.guessed('dc:contributor', person.name);
    }
    for (const link of links) if (link.rel !== 'alternate' || link.href !== main) this.add(this.writer.link(link));
  }

  /** All three attributes are required, and an unknown length is 0 (RSS Profile 4.1.1.20.5). */
  enclosures(links: readonly Link[], base: string | undefined): void {
    // The reader keeps an enclosure that has odd attributes, beside the link that it makes of it. The link has the address.
    const isOdd = ({ name, attributes, text }: Extension): boolean =>
      name === 'enclosure' && enclosureAddressIn(attributes, text) !== undefined;
    const odd = this.#extensions.filter(isOdd);
    this.drop(isOdd);
    for (const { href = '', type, length, attributes } of links) {
      const byAddress = odd.findIndex((kept) => href.includes(enclosureAddressIn(kept.attributes, kept.text) ?? ''));
      const kept = (
        odd.length === links.length && byAddress === -1
          ? odd[links.findIndex((link) => link.href === href)]
          : odd[byAddress]
      )?.attributes;
      const size = /^\d+$/.exec(String(length ?? kept?.length).replace(/[,\s]|\.0*$/g, ''))?.[0] ?? '0';
      const own = { url: downloadAddressOf(href, base), length: size, type: enclosureTypeOf(href, type ?? kept?.type) };
      this.add(elementXml('enclosure', this.writer.attributes({ ...own, ...kept, ...attributes, ...own }), ''));
    }
  }

  /** Writes the channel's own `image` with this address, if it has one. */
  addKeptImage(address: string, base: string | undefined): boolean {
    const kept = this.#extensions.find(({ name }) => name === 'image');
    const [url] = extensionsNamed(kept?.children ?? [], 'url');
    if (!kept || !url) return false;
    const isSame = resolveIri(url.text?.trim() ?? '', kept.base ?? base) === address;
    const children = kept.children?.map((child) => (child === url && !isSame ? { ...url, text: address } : child));
    this.add(this.writer.extension({ ...kept, children }));
    this.drop((extension) => extension === kept);
    return true;
  }

  /** An element that the reader kept beside its field, and that no field has asked for, has been edited or removed. */
  dropOutdated(): void {
    this.drop(({ name, attributes, text }) => Boolean(attributes && text?.trim()) && KEPT_BESIDE_FIELD.test(name));
  }

  /** Adds the extensions, and gives all. */
  finish(): string[] {
    for (const extension of this.#extensions) this.add(this.writer.extension(extension));
    return this.children;
  }
}
