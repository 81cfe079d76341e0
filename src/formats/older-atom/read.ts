import { attributeOf, childElements, isNamed, type XmlElement, type XmlNode } from '../../base/xml/element.js';
import { ATOM_NS } from '../../model/namespaces.js';
import type { FeedFormat } from '../../model/records.js';
import { ATOM_1_0 } from '../atom/read.js';
import { atomDate, atomElement, type Dialect, trimmedText, withTextAsHref } from '../dialect.js';
import { modernText } from './read-text.js';

const SHARED = ['title', 'rights', 'id', 'updated', 'author', 'contributor', 'category', 'link'];
const FEED_NAMES = new Set([...SHARED, 'subtitle', 'generator', 'icon', 'logo']);
const ENTRY_NAMES = new Set([...SHARED, 'published', 'summary', 'content', 'source']);
const PERSON_NAMES = new Set(['name', 'uri', 'email']);
const REPEATABLE = new Set(['author', 'contributor', 'category', 'link']);
const LINK_RELATIONS = new Set(['edit', 'post', 'introspection']);
const NEW_NAMES = new Map(
  Object.entries({
    ...{ tagline: 'subtitle', copyright: 'rights', modified: 'updated', issued: 'published', head: 'source' },
    ...{ url: 'uri', homepage: 'uri', image: 'logo' },
  }),
);

/** Atom 0.3, the IETF drafts, Atom's forerunners, and Atom 1.0 in the wrong namespace. */
export class OlderAtom implements Dialect {
  readonly essentials = ATOM_1_0.essentials;

  constructor(
    readonly format: FeedFormat,
    private readonly uri: string,
  ) {}

  isEntry(element: XmlElement): boolean {
    return element.local === 'entry' && this.#isOwn(element);
  }

  namesIn(element: XmlElement): string[] {
    return this.metadata([element], new Set()).flatMap(ATOM_1_0.namesIn);
  }

  metadata(elements: readonly XmlElement[], sent: ReadonlySet<string>): XmlElement[] {
    const flat = elements.flatMap((element) => (isNamed(element, this.uri, 'head') ? unwrapped(element) : element));
    return this.#modernAll(flat, FEED_NAMES, sent) as XmlElement[];
  }

  entry(element: XmlElement): XmlElement {
    const attributes = element.attributes.filter(({ uri, local }) => uri !== '' || local !== 'version');
    return { ...element, uri: ATOM_NS, attributes, children: this.#modernAll(element.children, ENTRY_NAMES) };
  }

  #isOwn({ uri }: XmlElement): boolean {
    return uri === this.uri || uri === ATOM_NS;
  }

  /** What gets no Atom name stays in the old namespace, and so is a valid extension. */
  #modernAll(nodes: readonly XmlNode[], names: ReadonlySet<string>, sent: ReadonlySet<string> = new Set()): XmlNode[] {
    const modernNames = new Set(
      nodes.flatMap((node) => (typeof node !== 'string' && this.#isOwn(node) ? node.local : [])),
    );
    const filled = new Set(sent);
    return nodes.map((node) => {
      if (typeof node === 'string' || !this.#isOwn(node)) return node;
      if (LINK_RELATIONS.has(node.local) && names !== PERSON_NAMES) {
        return atomElement(node, 'link', { rel: node.local, href: attributeOf(node, 'href') ?? trimmedText(node) });
      }
      const renamed = NEW_NAMES.get(node.local);
      const local = renamed === undefined || modernNames.has(renamed) ? node.local : renamed;
      if (!names.has(local) || (filled.has(local) && !REPEATABLE.has(local))) return node;
      filled.add(local);
      return this.#modern(node, local);
    });
  }

  #modern(element: XmlElement, local: string): XmlElement {
    const renamed = { ...element, uri: ATOM_NS, local };
    switch (local) {
      case 'title':
      case 'subtitle':
      case 'summary':
      case 'rights':
      case 'content':
        return modernText(element, local);
      case 'updated':
      case 'published':
        return this.format === 'atom-0.3' ? atomDate(element, local) : renamed;
      case 'author':
      case 'contributor':
        return { ...renamed, children: this.#modernAll(element.children, PERSON_NAMES) };
      case 'source':
        return { ...renamed, children: this.#modernAll(element.children, FEED_NAMES) };
      case 'generator': {
        const old = attributeOf(element, 'uri') === undefined ? 'url' : undefined;
        return {
          ...renamed,
          attributes: element.attributes.map((a) => (a.local === old ? { ...a, local: 'uri' } : a)),
        };
      }
      case 'link':
        return withTextAsHref(renamed);
      default:
        return renamed;
    }
  }
}

/** The children of `head`, each with the language and base that `head` gave it. */
function unwrapped(head: XmlElement): XmlElement[] {
  return childElements(head).map((child) => {
    const inherited = head.attributes.filter(
      ({ uri, local }) => uri !== '' && attributeOf(child, local, uri) === undefined,
    );
    return { ...child, attributes: [...child.attributes, ...inherited] };
  });
}
