import { isDeepStrictEqual } from 'node:util';
import { quote } from '../base/diagnostics.js';
import { digestOf } from '../base/digest.js';
import { absoluteAddress, isScriptAddress, isWebAddress } from '../base/html/addresses.js';
import { isHtmlName } from '../base/html/elements.js';
import { sanitizedHtml } from '../base/html/sanitize.js';
import { MAX_HTML_DEPTH, MAX_HTML_ELEMENTS } from '../base/limits.js';
import { localPart, prefixPart, withoutForbidden } from '../base/xml/characters.js';
import { parseFragment } from '../base/xml/fragment.js';
import { markupOf } from '../base/xml/markup.js';
import { underived } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { isBookkeeping, isKindCategory, isUnpublished, unpublishedWarning } from '../model/exports.js';
import { entryIdOf, idSeedOf } from '../model/ids.js';
import { baseFromLinks, selfOf, urlOf } from '../model/links.js';
import { withoutMemory } from '../model/marks.js';
import type { WarningOptions } from '../model/options.js';
import { fullTextOf, plainTextOf, syntaxOf } from '../model/plain-text.js';
import { uriOf, withUsedNamespaces } from '../model/prefixes.js';
import type { Concealer } from '../model/privacy/conceal.js';
import { concealerFor } from '../model/privacy/conceal.js';
import { withoutPrivateLinks } from '../model/privacy/publish.js';
import type { Item } from '../model/records.js';
import {
  type AtomRecord,
  type Common,
  type Content,
  type DeletedEntry,
  type Entry,
  type Extension,
  type ExtensionNode,
  type Feed,
  isItem,
  type Person,
  type Source,
} from '../model/records.js';
import { revised } from '../model/shapes.js';
import { isSignatureExtension } from '../model/source.js';
import { isTag, verdictOn } from '../model/subscribed.js';
import { currentMarkupOf, unwrapped } from '../model/title.js';

export interface SanitizeOptions extends WarningOptions {
  /** The address that the input came from: for relative addresses in an entry that has none of its own. */
  base?: string;
  /** Keep the tags that the user has given the feeds in a list of subscriptions. */
  keepTags?: boolean;
}

export interface SanitizerHooks {
  /** False if the reader was told not to put `base` on markup, so that what is there is the document's own. */
  marksBase?: boolean;
  isForPage?: boolean;
  /** The reader is the feed's owner, who needs the links of a private feed to work. */
  isForOwner?: boolean;
}

/** An end tag, or a start tag that does something alone. `Vec<T>` has neither. */
const ACTIVE_TAG = /<\/[a-z]|<(?:br|hr|p|li|img|script|style|iframe|svg|math|plaintext|xmp|textarea|title)[\s/>]/i;
/** These are plain text by their definitions, whatever they hold. */
const PLAIN_EXTENSION =
  /^(guid|jsonfeed:(id|content_text)|itunes:(title|author|name|keywords)|media:(title|keywords|credit)|dc:(title|subject))$/;
const NAMES_AN_ADDRESS = /link|ur[il]|href|src|comment|image|icon|logo|avatar|docs|resource|data$/i;
/** A browser that opens the feed itself runs the scripts in these. */
const ACTIVE_NAMESPACE = /^http:\/\/www\.w3\.org\/(1999\/xhtml|2000\/svg|1998\/Math)/;
const TEXT_FIELDS = ['titleMarkup', 'subtitle', 'summary', 'content', 'rights', 'comment'] as const;

type Fields = Source & Partial<Pick<Entry, 'summary' | 'content' | 'source'> & Pick<DeletedEntry, 'by' | 'comment'>>;

function isMarkup(text: string): boolean {
  const firstTag = text.search(/<[a-z]/i);
  // Only a tag with an attribute can have a handler or an address.
  return ACTIVE_TAG.test(text) || (firstTag !== -1 && text.includes('=', firstTag));
}

/** Cleans the parts of one record in place. */
class Cleaner {
  constructor(
    private readonly record: AtomRecord,
    private readonly options: SanitizeOptions & SanitizerHooks,
  ) {}

  get #idPrefix(): string | undefined {
    const { record } = this;
    return record.kind === 'entry' ? `e${digestOf(`${record.id} ${record.url}`)}-` : undefined;
  }

  /** `outerBase` is for fields that have no address of their own. */
  fields(fields: Fields, outerBase: string | undefined, isEntry: boolean): void {
    this.#common(fields);
    fields.links &&= fields.links.filter(({ href }) => !isScriptAddress(href));
    fields.categories &&= fields.categories.filter((category) => !isKindCategory(category));
    const [url, self] = [urlOf(fields.links), selfOf(fields.links)];
    const sourceBase = fields.source && baseFromLinks(fields.source.links ?? []);
    const base = (isEntry ? [url, sourceBase, outerBase] : [outerBase, self, url]).find(isWebAddress);
    for (const key of TEXT_FIELDS) {
      const text = fields[key];
      if (text && isScriptAddress((text as Content).src)) delete fields[key];
      else if (text) this.#text(text, base);
    }
    for (const key of ['icon', 'logo'] as const) if (isScriptAddress(fields[key])) delete fields[key];
    for (const person of [...(fields.authors ?? []), ...(fields.contributors ?? []), fields.by, fields.generator]) {
      if (person) this.#person(person, base);
    }
    for (const part of [...(fields.links ?? []), ...(fields.categories ?? [])]) {
      this.#common(part);
      if (part.children) part.children = this.#nodes(part.children, base);
    }
    if (fields.extensions) fields.extensions = this.#nodes(fields.extensions, base);
    if (fields.source) this.fields(fields.source, undefined, false);
  }

  #common(value: Common): void {
    if (isScriptAddress(value.base)) delete value.base;
    if (!value.attributes) return;
    for (const [name, text] of Object.entries(value.attributes)) {
      const local = localPart(name);
      const isUnsafe =
        /^on|^(style|srcdoc)$/i.test(local) ||
        name === 'aside:value' ||
        (NAMES_AN_ADDRESS.test(local) && isScriptAddress(text));
      if (isUnsafe) delete value.attributes[name];
    }
    if (Object.keys(value.attributes).length === 0) delete value.attributes;
  }

  #person(person: Person, base: string | undefined): void {
    this.#common(person);
    if (isScriptAddress(person.uri)) delete person.uri;
    if (person.extensions) person.extensions = this.#nodes(person.extensions, base);
  }

  #html(html: string, own: string | undefined, outer: string | undefined, isXhtml = false): string {
    const { base: userBase, marksBase = true, isForPage, onWarning } = this.options;
    const base = own === undefined || (marksBase && own === userBase) ? outer : absoluteAddress(own, outer);
    const messageFor = ({ title, id }: Source): string =>
      `the markup of ${quote(title || id || 'an entry')} is over the limit of ${MAX_HTML_ELEMENTS} elements or ${MAX_HTML_DEPTH} levels, or too tangled; only its text is kept`;
    return sanitizedHtml(html, {
      base,
      idPrefix: this.#idPrefix,
      isXhtml,
      isForPage,
      onTooComplex: () => onWarning?.({ code: 'markup-dropped', message: messageFor(this.record) }),
    });
  }

  #text(text: Content, base: string | undefined): void {
    this.#common(text);
    if (text.divAttributes) delete text.divAttributes;
    const syntax = syntaxOf(text);
    const { value = '' } = text;
    const isActiveXml =
      syntax === 'xml' && (/svg/i.test(text.type ?? '') || /www\.w3\.org\/(1999\/xhtml|2000\/svg)/.test(value));
    if (syntax === 'html') text.value = this.#html(value, text.base, base);
    else if (syntax === 'xhtml' || isActiveXml) {
      // The sanitiser reads HTML, which knows no prefixes, CDATA or <script/>.
      const html = markupOf(parseFragment(withoutForbidden(value)), { defaultUri: '', syntax: 'html' });
      text.value = withoutForbidden(
        this.#html(
          html.replace(/<pre\b[^>]*>\n+/g, (start) => start.trimEnd()),
          text.base,
          base,
          true,
        ),
      );
      text.type = 'xhtml';
    }
  }

  #isUnsafe({ name, attributes = {}, text, children = [] }: Extension): boolean {
    const isActive = ACTIVE_NAMESPACE.test(uriOf(prefixPart(name), this.record.namespaces) ?? '');
    const isHtml = (node: ExtensionNode): boolean =>
      typeof node !== 'string' && (isHtmlName(node.name) || /^(atom:|aside:)?(script|iframe|svg)$/i.test(node.name));
    const pointsToScript = [
      attributes.url,
      attributes.href,
      attributes.src,
      NAMES_AN_ADDRESS.test(localPart(name)) ? text : undefined,
    ].some(isScriptAddress);
    return isActive || pointsToScript || isHtml({ name }) || children.some(isHtml);
  }

  #nodes<Node extends ExtensionNode>(nodes: readonly Node[], base: string | undefined): Node[] {
    const kept = nodes.filter(
      (node) =>
        typeof node === 'string' ||
        !(this.#isUnsafe(node) || isBookkeeping(node, this.record) || (isTag(node) && !this.options.keepTags)),
    );
    for (const node of kept as ExtensionNode[]) {
      if (typeof node === 'string' || isSignatureExtension(node)) continue;
      this.#common(node);
      const { name, attributes, text = '' } = node;
      // Readers follow a guid, unless it says that it is no link.
      if (name === 'guid' && isScriptAddress(text)) node.attributes = { isPermaLink: 'false' };
      const type = attributes?.type ?? (PLAIN_EXTENSION.test(name) ? 'plain' : '');
      if (!/^(plain|text|json)$/.test(type) && isMarkup(text)) node.text = this.#html(text, node.base, base);
      if (node.children) node.children = this.#nodes(node.children, base);
    }
    return kept;
  }
}

/** Makes the records of a stream safe to republish. */
export class Sanitizer {
  #feed: Feed | undefined;
  #idSeed: string | undefined;
  readonly #concealer: Concealer;
  #unpublished = 0;

  constructor(private readonly options: SanitizeOptions & SanitizerHooks = {}) {
    this.#concealer = concealerFor(options.base);
  }

  nextInput(): void {
    this.#feed = this.#idSeed = undefined;
    this.#concealer.nextInput();
  }

  /** Whether a record is to be left out. Call reportUnpublished() after the last. */
  leavesOut(record: AtomRecord): boolean {
    const isLeftOut = record.kind === 'entry' && isUnpublished(record);
    this.#unpublished += Number(isLeftOut);
    return isLeftOut;
  }

  reportUnpublished(): void {
    if (this.#unpublished > 0) this.options.onWarning?.(unpublishedWarning(this.#unpublished));
  }

  /** A private feed's entries keep the ids that they have had. */
  #withoutSecrets<Kind extends AtomRecord>(given: Kind): Kind {
    const concealed = this.#concealer.concealed(given);
    if (!isItem(concealed)) return concealed;
    const lacksId = concealed.kind === 'entry' && !concealed.id && verdictOn(this.#feed ?? {}) === 'yes';
    const item: Item = lacksId
      ? edited<Entry>(concealed as Entry, { id: entryIdOf(concealed as Entry, this.#idSeed) }, this.#feed)
      : concealed;
    return (this.options.isForOwner ? item : withoutPrivateLinks(item, this.#feed)) as Kind;
  }

  sanitized<Kind extends AtomRecord>(given: Kind): Kind {
    if (given.kind === 'feed') this.#idSeed = idSeedOf(given);
    const record = this.#withoutSecrets(given);
    const feed = record.kind === 'feed' || (isItem(record) && record.standalone) ? undefined : this.#feed;
    const copy = structuredClone(record.kind === 'feed' ? (withoutMemory(record) as Kind) : record);
    // A browser that opens the feed runs what a style sheet makes of it.
    if ('stylesheets' in copy) delete copy.stylesheets;
    // A relative address in a post must not take on the token in a private feed's.
    const isPrivate = verdictOn(feed ?? (copy as Source)) === 'yes' && !this.options.isForOwner;
    const base = (isPrivate ? undefined : this.options.base) ?? baseFromLinks(feed?.links ?? []);
    new Cleaner(record, this.options).fields(copy, base, isItem(record));
    const isUnchanged = isDeepStrictEqual(copy, record);
    const clean = isUnchanged
      ? record
      : edited(withUsedNamespaces(copy), this.#consequences(record, copy) as Partial<Kind>, feed);
    if (clean.kind === 'feed') this.#feed = clean;
    return clean.kind === 'entry' ? (withoutScriptAddresses(clean) as Kind) : clean;
  }

  #consequences(record: AtomRecord, copy: AtomRecord): Partial<Omit<Entry, 'kind'>> {
    if (record.kind === 'deleted-entry' || copy.kind === 'deleted-entry') return { signedXml: undefined };
    const hadMarkup = record.title !== undefined && copy.titleMarkup && currentMarkupOf(record);
    const title = hadMarkup ? unwrapped(plainTextOf(copy.titleMarkup ?? {})) : record.title;
    if (record.kind !== 'entry' || copy.kind !== 'entry') return { title };
    // An id that is made from the text must not change with it.
    const id = entryIdOf(record, this.#idSeed);
    const keepsId = id === entryIdOf({ ...copy, title }, this.#idSeed);
    const text = record.text === undefined ? undefined : fullTextOf(copy);
    return { ...underived(record), title, text, id: keepsId ? record.id : id, signedXml: undefined };
  }
}

function withoutScriptAddresses(entry: Entry): Entry {
  const unsafe = (['enclosure', 'image'] as const).filter(
    (key) => typeof entry[key] === 'string' && isScriptAddress(entry[key]),
  );
  return unsafe.length === 0
    ? entry
    : revised('entry', entry, Object.fromEntries(unsafe.map((key) => [key, undefined])));
}
