import { attributeOf, type XmlElement } from '../../base/xml/element.js';
import { checkLink } from './link.js';
import { checkSource } from './metadata.js';
import { checkPerson } from './person.js';
import { must, type Report, should, tombstoneSection } from './rule.js';
import { checkAttributes, checkChildren, type Grammar } from './structure.js';
import { checkText } from './text.js';
import { checkDateText, checkIri } from './values.js';

const SECTION = tombstoneSection('3');

export const TOMBSTONE_RULES = {
  ref: must('tombstone-ref', SECTION, 'A tombstone has a `ref`, which is an id.'),
  when: must('tombstone-when', SECTION, 'A tombstone has a `when`, which is an RFC 3339 date.'),
  repeated: must('tombstone-repeated', SECTION, 'A tombstone has at most one `at:by`, `at:comment` and source.'),
  duplicate: must('tombstone-duplicate', SECTION, 'No two tombstones of a feed have the same `ref` and `when`.'),
  source: should('tombstone-source', tombstoneSection('4'), 'A Deleted Entry Document has a source.'),
};

const TOMBSTONE: Grammar = {
  children: new Map([
    ['at:by', checkPerson],
    ['at:comment', checkText],
    ['link', checkLink],
    ['source', checkSource],
  ]),
  required: [],
  missing: TOMBSTONE_RULES.source,
  repeated: TOMBSTONE_RULES.repeated,
};

export function checkTombstone(tombstone: XmlElement, isInFeed: boolean, report: Report): void {
  checkAttributes(tombstone, report, ['ref', 'when']);
  const ref = attributeOf(tombstone, 'ref');
  const when = attributeOf(tombstone, 'when');
  if (ref === undefined) report(TOMBSTONE_RULES.ref, tombstone, "the tombstone has no ref; add the deleted entry's id");
  else checkIri(TOMBSTONE_RULES.ref, 'ref', ref, tombstone, report);
  if (when === undefined)
    report(TOMBSTONE_RULES.when, tombstone, 'the tombstone has no when; add the time of deletion');
  else checkDateText(TOMBSTONE_RULES.when, when, tombstone, report);
  checkChildren(tombstone, isInFeed ? TOMBSTONE : { ...TOMBSTONE, required: ['source'] }, report);
}
