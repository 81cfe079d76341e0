import { createReporter, type Reporter } from '../../base/diagnostics.js';
import { MIB } from '../../base/limits.js';
import { isElement, isNamed, type XmlAttribute, type XmlElement, type XmlNode } from '../../base/xml/element.js';
import { XML_NS } from '../../base/xml/namespaces.js';
import type { ItemSource, XmlHandler } from '../../base/xml/root-parser.js';
import { conformed } from '../../model/conform.js';
import { derive } from '../../model/derived.js';
import { idSeedOf } from '../../model/ids.js';
import { baseFromLinks } from '../../model/links.js';
import { ATOM_NS } from '../../model/namespaces.js';
import { type AtomRecord, type Feed, type FeedTrailer, isLooseFormat } from '../../model/records.js';
import { usualPrefixesAmong } from '../../model/root-prefixes.js';
import { revised } from '../../model/shapes.js';
import { isLanguageTag } from '../../model/syntax.js';
import { ATOM_1_0 } from '../atom/read.js';
import { type ItemFacts, isSignature, isTombstone, readHead, readItem } from '../atom/read-records.js';
import { documentScope, enter, type Scope } from '../atom/scope.js';
import { type Dialect, trimmedText } from '../dialect.js';
import { dialectOf } from '../lookup.js';
import { stylesheetIn } from '../stylesheets.js';

export interface ReadContext {
  report: Reporter;
  base: string | undefined;
  emit(record: AtomRecord): void;
  /** Told what each document is, and the prefixes that its root declares, before its records. */
  identified(format: string, prefixes?: readonly string[]): void;
  /** Whether markup carries the user's base. */
  marksBase: boolean;
  /** What ids are made from, in place of what the feed says of itself. */
  idSeed?: string;
}

const MAX_HELD = 8 * MIB;
const SILENT = createReporter(undefined);

/** Turns one XML document into records, holding items back until the feed's metadata is known. */
export class XmlDocumentReader implements XmlHandler {
  #dialect: Dialect = ATOM_1_0;
  #containers: XmlElement[] = [];
  #metadata: XmlElement[] = [];
  #strayText: string[] = [];
  #held: [XmlElement, ItemFacts | undefined][] = [];
  #heldSize = 0;
  #sawEntry = false;
  readonly #namesSeen = new Set<string>();
  #head: { feed: Feed; scope: Scope; idSeed?: string } | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly instructions: readonly string[] = [],
  ) {}

  openContainer(element: XmlElement, bindings: ReadonlyMap<string, string>): void {
    if (this.#containers.length === 0) this.#identify(element, usualPrefixesAmong(bindings));
    else this.#dialect.enterContainer?.(element);
    // A second channel is a second feed.
    if (this.#containers.length === 2) this.#finishFeed();
    this.#containers[Math.min(this.#containers.length, 1)] = element;
  }

  closeContainer(element: XmlElement): void {
    if (element !== this.#containers[0]) return;
    if (this.#containers.length === 1 && !this.#sawEntry) this.#dialect.checkBareRoot?.();
    this.#finishFeed();
  }

  strayText(text: string): void {
    this.#strayText.push(text);
  }

  item(element: XmlElement, source: ItemSource): void {
    const isRoot = this.#containers.length === 0;
    if (isRoot) this.#identify(element);
    const isEntry = this.#dialect.isEntry(element);
    const isItem = isEntry || isTombstone(element);
    const isSigned = isItem && this.#dialect === ATOM_1_0 && element.children.some(isSignature);
    const facts = isSigned ? { signedXml: source.xml() } : undefined;
    if (isRoot) this.#send(element, { ...facts, standalone: true }, this.#documentScope());
    else if (!isItem) this.#addMetadata(element);
    else if (this.#head) this.#send(element, facts, this.#head.scope);
    else {
      this.#held.push([element, facts]);
      this.#heldSize += source.size;
    }
    this.#sawEntry ||= isEntry;
    if (!isRoot && !this.#head && (this.#heldSize >= MAX_HELD || (isEntry && this.#isHeadComplete()))) this.#sendHead();
  }

  #identify(root: XmlElement, prefixes?: readonly string[]): void {
    this.#dialect = dialectOf(root, this.context.report);
    this.context.identified(this.#dialect === ATOM_1_0 ? 'atom' : this.#dialect.format, prefixes);
  }

  #documentScope(guessedBase?: string): Scope {
    const { base, marksBase } = this.context;
    return documentScope(marksBase ? base : undefined, base ?? guessedBase);
  }

  #addMetadata(element: XmlElement): void {
    this.#metadata.push(element);
    if (!this.#head) for (const name of this.#dialect.namesIn(element)) this.#namesSeen.add(name);
  }

  #isHeadComplete(): boolean {
    return this.#dialect.essentials.every((name) => this.#namesSeen.has(name));
  }

  #send(element: XmlElement, facts: ItemFacts | undefined, scope: Scope): void {
    const atom = isTombstone(element) ? element : this.#dialect.entry(element, this.#idSeed);
    this.context.emit(this.#finished(readItem(atom, scope, this.context.report, facts)));
  }

  readonly #idSeed = (): string | undefined => {
    const head = this.#head;
    if (head) head.idSeed ??= this.context.idSeed ?? idSeedOf(head.feed);
    return head?.idSeed;
  };

  #finished<Kind extends AtomRecord>(record: Kind): Kind {
    return derive(isLooseFormat(this.#dialect.format) ? conformed(record, this.#idSeed) : record, this.#head?.feed);
  }

  /** The metadata read so far as one Atom element, with the attributes of the containers. */
  #takeMetadata(root: XmlElement, sent: ReadonlySet<string>): XmlElement {
    let elements = this.#metadata.splice(0);
    const attributes = new Map<string, XmlAttribute>();
    const language = this.#head ? undefined : this.#dialect.languageIn?.(elements);
    if (language) {
      const value = trimmedText(language).replaceAll('_', '-');
      if (isLanguageTag(value)) elements = elements.filter((element) => element !== language);
      attributes.set(`lang ${XML_NS}`, { uri: XML_NS, prefix: 'xml', local: 'lang', value });
    }
    for (const attribute of this.#containers.flatMap((container) => container.attributes)) {
      const isVersion = this.#dialect !== ATOM_1_0 && attribute.uri === '' && attribute.local === 'version';
      if (!isVersion) attributes.set(`${attribute.local} ${attribute.uri}`, attribute);
    }
    const children: XmlNode[] = [...this.#dialect.metadata(elements, sent), ...this.#strayText.splice(0)];
    return { ...root, attributes: [...attributes.values()], children };
  }

  #sendHead(): void {
    const { base, report, emit } = this.context;
    const [root] = this.#containers;
    if (root === undefined) return;
    const element = this.#takeMetadata(root, new Set());
    const links = element.children.filter((child) => isElement(child) && isNamed(child, ATOM_NS, 'link'));
    const guessedBase = baseFromLinks(
      readHead({ ...element, children: links }, documentScope(undefined), SILENT).links,
    );
    const outer = this.#documentScope(base ?? guessedBase);
    const stylesheets = this.instructions.flatMap((instruction) => stylesheetIn(instruction) ?? []);
    const ofDocument = { format: this.#dialect.format, stylesheets: stylesheets.length > 0 ? stylesheets : undefined };
    const feed = this.#finished(revised('feed', readHead(element, outer, report), ofDocument));
    this.#head = { feed, scope: enter(outer, element) };
    emit(feed);
    for (const [item, facts] of this.#held.splice(0)) this.#send(item, facts, this.#head.scope);
  }

  #finishFeed(): void {
    if (!this.#head) this.#sendHead();
    const [root] = this.#containers;
    if (root && this.#head && this.#metadata.length + this.#strayText.length > 0) {
      const { feed, scope } = this.#head;
      const element = this.#takeMetadata(root, new Set(Object.keys(feed)));
      const trailer = readHead({ ...element, attributes: [] }, scope, this.context.report);
      this.context.emit(this.#finished<FeedTrailer>({ ...trailer, kind: 'feed-trailer' }));
    }
    this.#head = undefined;
    this.#heldSize = 0;
    this.#namesSeen.clear();
  }
}
