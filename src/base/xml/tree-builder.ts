import { SAXParser } from 'sax';
import { AtompipeError, type Repair } from '../diagnostics.js';
import { MAX_DEPTH } from '../limits.js';
import { isQualifiedName, localPart, prefixPart } from './characters.js';
import { positionOf, qualifiedName, type XmlAttribute, type XmlElement } from './element.js';
import { PREDEFINED_ENTITIES } from './entities.js';
import { swallowsEntries } from './instruction.js';
import { NamespaceScope, undeclaredNamespace, XML_NS, XMLNS_NS } from './namespaces.js';
import type { TextChunk } from './text-window.js';
import type { Vocabulary } from './vocabulary.js';

/** sax refused the text, or let through something that XML may forbid. */
export class Doubt extends Error {}

export interface TreeListener {
  chunkAt(offset: number): TextChunk;
  rawText(from: number, to: number): string;
  opened(element: XmlElement, depth: number): void;
  closed(element: XmlElement, depth: number): void;
  repaired(repair: Repair, element: XmlElement): void;
  tooDeep(element: XmlElement): never;
}

const NO_ATTRIBUTES: readonly XmlAttribute[] = [];

function doubt(reason: string): never {
  throw new Doubt(reason);
}

function caseVariants(word: string): string[] {
  if (word === '') return [''];
  return caseVariants(word.slice(1)).flatMap((rest) => [word[0] + rest, word.charAt(0).toUpperCase() + rest]);
}

// sax would read &Lt; as &lt;, though it is another character in HTML and undefined in XML.
const ENTITIES: Record<string, string> = Object.create(null);
for (const [name, value] of PREDEFINED_ENTITIES) {
  ENTITIES[name] = value;
  for (const variant of caseVariants(name).slice(1)) {
    Object.defineProperty(ENTITIES, variant, { get: () => doubt(`undefined entity &${variant};`) });
  }
}

/** The one place that knows sax. It resolves namespaces itself, which is faster than sax's `xmlns` mode. */
export class TreeBuilder {
  readonly scope = new NamespaceScope();
  readonly open: XmlElement[] = [];
  /** Set while reading text that has been checked already. */
  trusting = false;
  readonly #marks: number[] = [];
  readonly #namesSeen = new Set<string>();
  #repairs: Repair[] = [];
  #sax: SAXParser;
  #shift = 0;
  #lastSoundTag = -1;

  constructor(
    private readonly listener: TreeListener,
    private readonly vocabulary: Vocabulary,
    offset: number,
  ) {
    this.#sax = this.#saxAt(offset);
  }

  /** The offset that sax has read up to. */
  get position(): number {
    return this.#sax.position + this.#shift;
  }

  /** Starts a fresh sax at `offset`, inside the outermost `depth` open elements. */
  restart(offset: number, depth: number): void {
    this.scope.restore(this.#marks[depth] ?? this.scope.mark);
    this.#marks.length = this.open.length = depth;
    this.#repairs = [];
    this.#sax = this.#saxAt(offset);
  }

  #saxAt(offset: number): SAXParser {
    const sax = new SAXParser(true, { strictEntities: true, maxBufferLength: Number.POSITIVE_INFINITY });
    sax.ENTITIES = ENTITIES;
    sax.write(this.open.map((element) => `<${qualifiedName(element)}>`).join(''));
    sax.onerror = (error) => doubt(error.message.split('\n', 1).join().toLowerCase());
    sax.onsgmldeclaration = sax.ondoctype = () => doubt('a declaration inside an element');
    sax.onprocessinginstruction = ({ name, body }) => {
      const parent = this.open.at(-1);
      if (!this.trusting && swallowsEntries(body, parent && qualifiedName(parent), this.vocabulary.records))
        doubt('an instruction that holds entries');
      if (!isQualifiedName(name) || name.toLowerCase() === 'xml') doubt('a misplaced or misnamed instruction');
    };
    sax.onopentag = (tag) => this.#openElement(tag.name, tag.attributes);
    sax.onclosetag = () => this.#closeElement();
    sax.oncdata = (text) => this.#addText(text);
    sax.ontext = (text) => {
      if (!this.trusting && text.includes(']]>')) doubt('"]]>" in text');
      this.#addText(text);
    };
    this.#shift = offset - sax.position;
    return sax;
  }

  write(text: string): void {
    // Until it is asked for the line, sax keeps a mebibyte of chunks, long enough for them to reach the old heap.
    void this.#sax.write(text).line;
  }

  #addText(text: string): void {
    const children = this.open[this.open.length - 1]?.children;
    if (children === undefined || text === '') return;
    const last = children.length - 1;
    if (last >= 0 && typeof children[last] === 'string') children[last] += text;
    else children.push(text);
  }

  #openElement(name: string, rawAttributes: Record<string, string>): void {
    const { open, scope } = this;
    this.#marks.push(scope.mark);
    const attributes = this.#readAttributes(rawAttributes);
    const offset = this.#sax.startTagPosition - 1 + this.#shift;
    const isPrefixed = name.includes(':');
    const prefix = isPrefixed ? this.#prefixOf(name) : '';
    const element: XmlElement = {
      uri: isPrefixed ? this.#resolve(prefix) : scope.defaultUri,
      prefix,
      local: isPrefixed ? localPart(name) : name,
      attributes,
      children: [],
      chunk: this.listener.chunkAt(offset),
      offset,
    };
    const depth = open.length;
    if (depth >= MAX_DEPTH) this.listener.tooDeep(element);
    if (this.#repairs.length > 0) for (const repair of this.#repairs.splice(0)) this.listener.repaired(repair, element);
    open[depth - 1]?.children.push(element);
    open.push(element);
    this.listener.opened(element, depth);
  }

  #closeElement(): void {
    const depth = this.open.length - 1;
    const element = this.open[depth];
    // The listener goes first: if it raises a doubt, the element must still be open.
    if (element) this.listener.closed(element, depth);
    this.open.pop();
    this.scope.restore(this.#marks.pop() ?? 0);
  }

  #readAttributes(raw: Record<string, string>): readonly XmlAttribute[] {
    let attributes: XmlAttribute[] | undefined;
    let anyPrefixed = false;
    for (const name in raw) {
      const value = raw[name] ?? '';
      if (!this.trusting && value.includes('<') && this.#tagHoldsBareBracket()) doubt('"<" in an attribute');
      if (name === 'xmlns') this.#declare('', value);
      else if (name.startsWith('xmlns:') && this.#prefixOf(name)) this.#declare(localPart(name), value);
      else {
        anyPrefixed ||= name.includes(':');
        attributes ??= [];
        attributes.push({ uri: '', prefix: '', local: name, value });
      }
    }
    return attributes && anyPrefixed ? this.#resolveAttributes(attributes) : (attributes ?? NO_ATTRIBUTES);
  }

  /** sax gives the same value for "<" and for "&lt;". */
  #tagHoldsBareBracket(): boolean {
    const start = this.#sax.startTagPosition + this.#shift;
    if (start === this.#lastSoundTag) return false;
    this.#lastSoundTag = start;
    return this.listener.rawText(start, this.position).includes('<');
  }

  #resolveAttributes(attributes: XmlAttribute[]): XmlAttribute[] {
    const seen = this.#namesSeen;
    seen.clear();
    return attributes.flatMap((attribute) => {
      if (!attribute.local.includes(':')) return attribute;
      const prefix = this.#prefixOf(attribute.local);
      const resolved = {
        uri: this.#resolve(prefix),
        prefix,
        local: localPart(attribute.local),
        value: attribute.value,
      };
      const key = `${resolved.local} ${resolved.uri}`;
      if (!seen.has(key) && seen.add(key)) return resolved;
      const problem = `the attribute ${attribute.local} stands twice, under two prefixes`;
      this.#repairs.push({ code: 'attribute', problem, remedy: 'the first is used' });
      return [];
    });
  }

  #prefixOf(name: string): string {
    return isQualifiedName(name) ? prefixPart(name) : doubt(`${name} is not a name with one prefix`);
  }

  #declare(prefix: string, uri: string): void {
    // Namespaces in XML, section 3.
    const isAllowed = (prefix === 'xml') === (uri === XML_NS) && prefix !== 'xmlns' && uri !== XMLNS_NS;
    if (isAllowed && (uri !== '' || prefix === '')) this.scope.bind(prefix, this.#shared(uri));
    else
      this.#repairs.push({ code: 'namespace', problem: `"${prefix}" cannot be bound to "${uri}"`, remedy: 'ignored' });
  }

  /** A constant compares by identity, a slice of the input only character by character. */
  #shared(uri: string): string {
    for (const known of this.vocabulary.namespaces.values()) if (known === uri) return known;
    return uri;
  }

  #resolve(prefix: string): string {
    const bound = this.scope.bindings.get(prefix);
    if (bound !== undefined) return bound;
    if (prefix === 'xmlns') doubt('an element has the prefix xmlns');
    const usual = this.vocabulary.namespaces.get(prefix);
    const uri = usual ?? undeclaredNamespace(prefix);
    this.#repairs.push({
      code: 'undeclared-prefix',
      problem: `the prefix "${prefix}" is never declared`,
      remedy: `read as ${uri}`,
      harmless: usual !== undefined,
    });
    return uri;
  }
}

export function malformed(reason: string, element: XmlElement | undefined): AtompipeError {
  return new AtompipeError('malformed', `not well-formed XML: ${reason}`, element && positionOf(element));
}
