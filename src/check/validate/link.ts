import { quote } from '../../base/diagnostics.js';
import { attributeOf, childElements, isNamed, type XmlElement } from '../../base/xml/element.js';
import { relationOf } from '../../model/links.js';
import { ATOM_NS } from '../../model/namespaces.js';
import { isLanguageTag, isMediaType, isRelation } from '../../model/syntax.js';
import { atomSection, type Check, must, type Report, type Rule, should } from './rule.js';
import { checkAttributes, reportMisplaced } from './structure.js';
import { checkReference } from './values.js';

export const LINK_RULES = {
  href: must('link-href', atomSection('4.2.7.1'), 'A link has an `href`, which is an IRI reference.'),
  rel: must('link-rel', atomSection('4.2.7.2'), '`rel` is a simple name or an absolute IRI.'),
  type: must('link-type', atomSection('4.2.7.3'), '`type` is a media type.'),
  hreflang: must('link-hreflang', atomSection('4.2.7.4'), '`hreflang` is a language tag.'),
  length: must('link-length', atomSection('4.2.7.6'), '`length` is a whole number, not negative.'),
  enclosure: should('enclosure-length', atomSection('4.2.7.2'), 'An enclosure has a `length`.'),
};

function relOf(link: XmlElement): string {
  return relationOf(attributeOf(link, 'rel'));
}

export function isLink(element: XmlElement, rel: string): boolean {
  return isNamed(element, ATOM_NS, 'link') && relOf(element) === rel;
}

export function checkOnlyForeignChildren(element: XmlElement, report: Report): void {
  for (const child of childElements(element)) if (child.uri === ATOM_NS) reportMisplaced(child, element, report);
}

const ATTRIBUTES: [name: string, Rule, isValid: (text: string) => boolean, advice: string][] = [
  ['rel', LINK_RULES.rel, isRelation, 'use one name, such as alternate, or an absolute IRI'],
  ['type', LINK_RULES.type, isMediaType, 'use a media type such as text/html'],
  ['hreflang', LINK_RULES.hreflang, isLanguageTag, 'use a language tag such as en or pt-BR'],
  ['length', LINK_RULES.length, (text) => /^\d+$/.test(text), 'give the size in bytes, or leave it out'],
];

export const checkLink: Check = (link, report) => {
  checkAttributes(link, report, ['href', 'rel', 'type', 'hreflang', 'title', 'length']);
  checkOnlyForeignChildren(link, report);
  const href = attributeOf(link, 'href');
  if (href === undefined) report(LINK_RULES.href, link, 'the link has no href; add one');
  checkReference(LINK_RULES.href, 'href', href, link, report);
  for (const [name, rule, isValid, advice] of ATTRIBUTES) {
    const value = attributeOf(link, name);
    if (value !== undefined && !isValid(value))
      report(rule, link, `a link's ${name} cannot be ${quote(value)}; ${advice}`);
  }
  if (relOf(link) === 'enclosure' && attributeOf(link, 'length') === undefined) {
    report(LINK_RULES.enclosure, link, 'the enclosure has no length; add its size in bytes');
  }
};

/** A check to give each child of one feed, entry or source. */
export function distinctAlternates(rule: Rule): Check {
  const seen = new Set<string>();
  return (child, report) => {
    if (!isLink(child, 'alternate')) return;
    const key = JSON.stringify([attributeOf(child, 'type'), attributeOf(child, 'hreflang')]).toLowerCase();
    if (seen.has(key))
      report(rule, child, 'a second alternate link with the same type and hreflang; remove it, or use rel="related"');
    seen.add(key);
  };
}
