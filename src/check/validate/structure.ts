import { quote } from '../../base/diagnostics.js';
import { attributeOf, childElements, hasOwnText, qualifiedName, type XmlElement } from '../../base/xml/element.js';
import { XML_NS } from '../../base/xml/namespaces.js';
import { ATOM_NS, TOMBSTONE_NS } from '../../model/namespaces.js';
import { iriReferenceFault, isLanguageTag } from '../../model/syntax.js';
import { atomSection, type Check, must, type Report, type Rule } from './rule.js';

export const STRUCTURE_RULES = {
  misplaced: must('misplaced-element', atomSection('6.2'), 'An Atom element stands only where the grammar allows it.'),
  attribute: must('unknown-attribute', atomSection('2'), 'An attribute that Atom does not define has a namespace.'),
  strayText: must(
    'stray-text',
    atomSection('4.1'),
    'A feed, entry, source, person or tombstone holds elements, not text.',
  ),
  textOnly: must(
    'text-only',
    atomSection('4.2'),
    'An id, date, name, address, IRI or generator holds text, not elements.',
  ),
  lang: must('xml-lang', atomSection('2'), '`xml:lang` is a language tag or empty.'),
  base: must('xml-base', atomSection('2'), '`xml:base` is an IRI reference.'),
};

export const tagOf = (element: XmlElement): string => `<${qualifiedName(element)}>`;

/** `known` names the attributes without a namespace that the element may have. */
export function checkAttributes(element: XmlElement, report: Report, known: readonly string[] = []): void {
  for (const { uri, local } of element.attributes) {
    if (uri !== '' || known.includes(local)) continue;
    report(
      STRUCTURE_RULES.attribute,
      element,
      `${tagOf(element)} has no attribute "${local}"; remove it or give it a namespace`,
    );
  }
  const lang = attributeOf(element, 'lang', XML_NS);
  if (lang && !isLanguageTag(lang)) {
    report(STRUCTURE_RULES.lang, element, `xml:lang ${quote(lang)} is not a language tag; write one like en or pt-BR`);
  }
  const base = attributeOf(element, 'base', XML_NS) ?? '';
  const fault = iriReferenceFault(base);
  if (fault) report(STRUCTURE_RULES.base, element, `xml:base ${quote(base)} is not an IRI reference; ${fault}`);
}

export function checkTextOnly(element: XmlElement, report: Report, rule = STRUCTURE_RULES.textOnly): void {
  const [child] = childElements(element);
  if (child)
    report(rule, child, `${tagOf(element)} cannot hold the element ${tagOf(child)}; remove it, or escape "<" as &lt;`);
}

export function reportMisplaced(child: XmlElement, parent: XmlElement, report: Report): void {
  const message = `Atom allows no ${tagOf(child)} in ${tagOf(parent)}; move it, or give it a namespace of its own`;
  report(STRUCTURE_RULES.misplaced, child, message);
}

export function reportStrayText(element: XmlElement, report: Report): void {
  report(
    STRUCTURE_RULES.strayText,
    element,
    `${tagOf(element)} holds text outside any child; remove it or move it into one`,
  );
}

export interface Grammar {
  /** By name; those of the tombstone namespace as `at:name`. */
  children: ReadonlyMap<string, Check>;
  required: readonly string[];
  missing: Rule;
  repeated: Rule;
}

const REPEATABLE = new Set(['author', 'contributor', 'category', 'link']);

/** Checks an element's children one at a time, so that a feed's need not be held. */
export class ChildChecker {
  readonly #seen = new Set<string>();

  constructor(
    private readonly parent: XmlElement,
    private readonly grammar: Grammar,
    private readonly report: Report,
  ) {}

  has(name: string): boolean {
    return this.#seen.has(name);
  }

  check(child: XmlElement): void {
    const { parent, grammar, report } = this;
    const name = child.uri === ATOM_NS ? child.local : child.uri === TOMBSTONE_NS ? `at:${child.local}` : '';
    const check = grammar.children.get(name);
    if (check === undefined) {
      if (child.uri === ATOM_NS) reportMisplaced(child, parent, report);
      return;
    }
    if (this.has(name) && !REPEATABLE.has(name)) {
      report(grammar.repeated, child, `${tagOf(parent)} has more than one ${tagOf(child)}; keep one`);
    }
    this.#seen.add(name);
    check(child, report);
  }

  end(): void {
    for (const name of this.grammar.required) {
      if (!this.has(name))
        this.report(this.grammar.missing, this.parent, `${tagOf(this.parent)} has no <${name}>; add one`);
    }
  }
}

export function checkChildren(element: XmlElement, grammar: Grammar, report: Report): ChildChecker {
  const checker = new ChildChecker(element, grammar, report);
  if (hasOwnText(element)) reportStrayText(element, report);
  for (const child of childElements(element)) checker.check(child);
  checker.end();
  return checker;
}
