import { isBlank } from '../../base/xml/characters.js';
import { attributeOf, childElements, textOf } from '../../base/xml/element.js';
import { checkLink, checkOnlyForeignChildren, distinctAlternates } from './link.js';
import { checkPerson } from './person.js';
import { atomSection, type Check, must, should } from './rule.js';
import { checkAttributes, checkChildren, checkTextOnly, type Grammar } from './structure.js';
import { checkText } from './text.js';
import { checkDate, checkId, checkIri, checkReference, referenceElement, VALUE_RULES } from './values.js';

export const METADATA_RULES = {
  term: must('category-term', atomSection('4.2.2.1'), 'A category has a `term`.'),
  scheme: must('category-scheme', atomSection('4.2.2.2'), "A category's `scheme` is an absolute IRI."),
  generatorUri: must('generator-uri', atomSection('4.2.4'), "A generator's `uri` is an IRI reference."),
  generatorName: should('generator-name', atomSection('4.2.4'), 'A generator has a name.'),
  sourceMissing: should('source-missing', atomSection('4.2.11'), 'A source has the id, title and updated of its feed.'),
  sourceRepeated: must(
    'source-repeated',
    atomSection('4.2.11'),
    'A source repeats nothing that a feed may not repeat.',
  ),
};

const checkCategory: Check = (element, report) => {
  checkAttributes(element, report, ['term', 'scheme', 'label']);
  checkOnlyForeignChildren(element, report);
  if (attributeOf(element, 'term') === undefined)
    report(METADATA_RULES.term, element, 'the category has no term; add one');
  const scheme = attributeOf(element, 'scheme');
  if (scheme !== undefined) checkIri(METADATA_RULES.scheme, 'the scheme', scheme, element, report);
};

const checkGenerator: Check = (element, report) => {
  checkAttributes(element, report, ['uri', 'version']);
  checkTextOnly(element, report);
  checkReference(METADATA_RULES.generatorUri, 'uri', attributeOf(element, 'uri'), element, report);
  if (isBlank(textOf(element)))
    report(METADATA_RULES.generatorName, element, 'the generator is empty; name the software');
};

export const REQUIRED_METADATA = ['id', 'title', 'updated'];

export const SHARED_CHILDREN: [string, Check][] = [
  ['id', checkId],
  ['title', checkText],
  ['updated', checkDate],
  ['rights', checkText],
  ['author', checkPerson],
  ['contributor', checkPerson],
  ['category', checkCategory],
  ['link', checkLink],
];

export const FEED_CHILDREN = new Map([
  ...SHARED_CHILDREN,
  ['subtitle', checkText],
  ['generator', checkGenerator],
  ['icon', referenceElement(VALUE_RULES.icon)],
  ['logo', referenceElement(VALUE_RULES.logo)],
]);

const SOURCE: Grammar = {
  children: FEED_CHILDREN,
  required: REQUIRED_METADATA,
  missing: METADATA_RULES.sourceMissing,
  repeated: METADATA_RULES.sourceRepeated,
};

export const checkSource: Check = (source, report) => {
  checkAttributes(source, report);
  checkChildren(source, SOURCE, report);
  const checkAlternate = distinctAlternates(METADATA_RULES.sourceRepeated);
  for (const child of childElements(source)) checkAlternate(child, report);
};
