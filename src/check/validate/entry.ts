import { isBlank } from '../../base/xml/characters.js';
import {
  attributeOf,
  childElements,
  childrenNamed,
  hasChildElements,
  textOf,
  type XmlElement,
} from '../../base/xml/element.js';
import { contentKind, needsSummary } from '../../model/content.js';
import { ATOM_NS } from '../../model/namespaces.js';
import { distinctAlternates, isLink } from './link.js';
import { checkSource, REQUIRED_METADATA, SHARED_CHILDREN } from './metadata.js';
import { atomSection, must, type Report, should } from './rule.js';
import { checkAttributes, checkChildren, type Grammar, tagOf } from './structure.js';
import { checkContent, checkText } from './text.js';
import { checkDate } from './values.js';

const SECTION = atomSection('4.1.2');

export const ENTRY_RULES = {
  missing: must('entry-missing', SECTION, 'An entry has an id, a title and an updated.'),
  repeated: must('entry-repeated', SECTION, 'An entry repeats only authors, contributors, categories and links.'),
  author: must('entry-author', SECTION, 'An entry, its source or its feed has an author.'),
  alternates: must(
    'entry-alternates',
    SECTION,
    'No two alternate links of an entry have the same `type` and `hreflang`.',
  ),
  body: must('entry-content-or-link', SECTION, 'An entry has content or an alternate link.'),
  summary: must('entry-summary', SECTION, 'An entry with out-of-line or Base64 content has a summary.'),
  text: should(
    'entry-text',
    atomSection('4.1.1.1'),
    'An entry has content or a summary, and neither they nor its title are empty.',
  ),
};

const ENTRY: Grammar = {
  children: new Map([
    ...SHARED_CHILDREN,
    ['published', checkDate],
    ['summary', checkText],
    ['content', checkContent],
    ['source', checkSource],
  ]),
  required: REQUIRED_METADATA,
  missing: ENTRY_RULES.missing,
  repeated: ENTRY_RULES.repeated,
};

function isEmpty(element: XmlElement): boolean {
  return isBlank(textOf(element)) && !hasChildElements(element) && attributeOf(element, 'src') === undefined;
}

function checkBody(entry: XmlElement, report: Report): void {
  const [title, summary, content] = ['title', 'summary', 'content'].map(
    (name) => childrenNamed(entry, ATOM_NS, name)[0],
  );
  const outline = content && { type: attributeOf(content, 'type'), src: attributeOf(content, 'src') };
  if (!content && !childElements(entry).some((child) => isLink(child, 'alternate'))) {
    report(ENTRY_RULES.body, entry, 'the entry has neither <content> nor an alternate link; add one of them');
  } else if (!content && !summary)
    report(ENTRY_RULES.text, entry, 'the entry has no text for readers to show; add a <summary>');
  if (!summary && needsSummary(outline)) {
    const kind = outline?.src === undefined && contentKind(outline?.type) === 'base64' ? 'Base64' : 'out-of-line';
    report(ENTRY_RULES.summary, entry, `the entry has ${kind} content and no <summary>; add one`);
  }
  for (const element of [title, content ?? summary]) {
    if (element && isEmpty(element))
      report(ENTRY_RULES.text, element, `${tagOf(element)} is empty; give readers some text`);
  }
}

/** Gives where the entry's author comes from. */
export function checkEntry(
  entry: XmlElement,
  feedHasAuthor: boolean,
  report: Report,
): 'entry' | 'feed' | 'source' | undefined {
  checkAttributes(entry, report);
  const children = checkChildren(entry, ENTRY, report);
  const checkAlternate = distinctAlternates(ENTRY_RULES.alternates);
  for (const child of childElements(entry)) checkAlternate(child, report);
  checkBody(entry, report);
  if (children.has('author')) return 'entry';
  if (feedHasAuthor) return 'feed';
  if (childrenNamed(entry, ATOM_NS, 'source').some((source) => childrenNamed(source, ATOM_NS, 'author').length > 0))
    return 'source';
  report(ENTRY_RULES.author, entry, 'the entry has no author; add an <author> to it, its source or its feed');
  return undefined;
}
