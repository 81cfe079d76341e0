import { wellFormed } from '../../base/dates/dates.js';
import { respelledDate } from '../../base/dates/spellings.js';
import { quote } from '../../base/diagnostics.js';
import { textOf, type XmlElement } from '../../base/xml/element.js';
import { iriFault, iriReferenceFault } from '../../model/syntax.js';
import { atomSection, type Check, must, type Report, type Rule, should } from './rule.js';
import { checkAttributes, checkTextOnly, tagOf } from './structure.js';

export const VALUE_RULES = {
  date: must(
    'date',
    atomSection('3.3'),
    'A date is a real moment in RFC 3339 form, with capital T and Z and no white space.',
  ),
  id: must('id-iri', atomSection('4.2.6'), 'An id is an absolute IRI with no white space.'),
  normalId: should(
    'id-normalised',
    atomSection('4.2.6'),
    'An id is in normal form, since ids are compared character by character.',
  ),
  idScheme: should('id-scheme', atomSection('4.2.6'), 'A `tag:` or `urn:uuid:` id follows its scheme.'),
  icon: must('icon-iri', atomSection('4.2.5'), 'An icon is an IRI reference.'),
  logo: must('logo-iri', atomSection('4.2.8'), 'A logo is an IRI reference.'),
};

const NOT_NORMAL: [RegExp, advice: string][] = [
  [/^[^:]*[A-Z]/, 'write its scheme in lower case'],
  [/^[^:]+:\/\/(?:[^/?#@]*@)?(?:[^/?#@%]|%..)*[A-Z][^/?#@]*(?:[/?#]|$)/, 'write its host in lower case'],
  [/%(?:[a-f].|.[a-f])/, 'write its percent escapes in capitals'],
  [/%(?:[46][1-9A-F]|[57][\dA]|3\d|2[DE]|5F|7E)/, 'do not percent-encode letters, digits or -._~'],
  [/^[^?#]*\/\.\.?(?:[/?#]|$)/, 'remove its "." and ".." segments'],
  [/^https?:\/\/[^/?#]*(?:[?#]|$)/, 'give it the path "/"'],
  [/^(?:http:\/\/[^/?#]*:(?:80)?|https:\/\/[^/?#]*:(?:443)?)(?:[/?#]|$)/, 'leave out the default port'],
];

const ID_SCHEMES: [prefix: string, RegExp, example: string][] = [
  ['tag:', /^tag:[^,]+,\d{4}(?:-\d\d){0,2}:/, 'tag:example.org,2026:name'],
  ['urn:uuid:', /^urn:uuid:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i, 'urn:uuid: and 8-4-4-4-12 hex digits'],
];

/** A check for an element that holds only text. */
export function simple(check: (text: string, element: XmlElement, report: Report) => void): Check {
  return (element, report) => {
    checkAttributes(element, report);
    checkTextOnly(element, report);
    check(textOf(element), element, report);
  };
}

export function checkReference(
  rule: Rule,
  what: string,
  text: string | undefined,
  element: XmlElement,
  report: Report,
): void {
  const fault = iriReferenceFault(text ?? '');
  if (fault) report(rule, element, `${what} ${quote(text ?? '')} is not an IRI reference; ${fault}`);
}

export function checkIri(rule: Rule, what: string, text: string, element: XmlElement, report: Report): boolean {
  const fault = iriFault(text);
  if (fault) report(rule, element, `${what} ${quote(text)} is not an absolute IRI; ${fault}`);
  return fault === undefined;
}

export function checkDateText(rule: Rule, text: string, element: XmlElement, report: Report): void {
  if (wellFormed(text)) return;
  const meant = respelledDate(text.trim());
  report(
    rule,
    element,
    `${quote(text)} is not an RFC 3339 date; write ${meant ?? 'a real one like 2026-03-02T10:00:00Z'}`,
  );
}

export const checkDate = simple((text, element, report) => checkDateText(VALUE_RULES.date, text, element, report));

export const checkId = simple((text, element, report) => {
  if (!checkIri(VALUE_RULES.id, 'the id', text, element, report)) return;
  const advice =
    NOT_NORMAL.find(([pattern]) => pattern.test(text))?.[1] ??
    (text !== text.normalize() && 'put it in Unicode form NFC');
  if (advice)
    report(VALUE_RULES.normalId, element, `the id ${quote(text)} is not in normal form; in new ids, ${advice}`);
  const [, , example] = ID_SCHEMES.find(([prefix, pattern]) => text.startsWith(prefix) && !pattern.test(text)) ?? [];
  if (example)
    report(
      VALUE_RULES.idScheme,
      element,
      `the id ${quote(text)} does not follow its scheme; write new ids as ${example}`,
    );
});

export function referenceElement(rule: Rule): Check {
  return simple((text, element, report) => checkReference(rule, tagOf(element), text, element, report));
}
