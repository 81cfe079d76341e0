import { instantOf } from '../../base/dates/dates.js';
import { quote } from '../../base/diagnostics.js';
import { detached } from '../../base/xml/characters.js';
import { attributeOf, childrenNamed, isNamed, textOf, type XmlElement } from '../../base/xml/element.js';
import { isSignature, isTombstone } from '../../formats/atom/read-records.js';
import { ATOM_NS } from '../../model/namespaces.js';
import { checkEntry } from './entry.js';
import { distinctAlternates, isLink } from './link.js';
import { FEED_CHILDREN, REQUIRED_METADATA } from './metadata.js';
import { atomSection, must, type Report, should } from './rule.js';
import { checkItemSignatures, checkSignature } from './signature.js';
import { ChildChecker, checkAttributes, tagOf } from './structure.js';
import { checkTombstone, TOMBSTONE_RULES } from './tombstone.js';

const SECTION = atomSection('4.1.1');

export const FEED_RULES = {
  missing: must('feed-missing', SECTION, 'A feed has an id, a title and an updated.'),
  repeated: must('feed-repeated', SECTION, 'A feed repeats only authors, contributors, categories, links and entries.'),
  alternates: must('feed-alternates', SECTION, 'No two alternate links of a feed have the same `type` and `hreflang`.'),
  order: must('feed-order', SECTION, "A feed's Atom metadata stands before its first entry."),
  duplicate: must('entry-duplicate', SECTION, 'No two entries have the same id and updated.'),
  late: should('after-first-entry', SECTION, 'Tombstones, signatures and extensions stand before the first entry.'),
  self: should('feed-self', SECTION, 'A feed has a link with `rel="self"`.'),
  author: should('feed-author', SECTION, 'A feed has an author if an entry has one only in its source.'),
};

/** Checks a feed's children as they come. Only the ids are remembered. */
export class FeedChecker {
  readonly #metadata: ChildChecker;
  readonly #checkAlternate = distinctAlternates(FEED_RULES.alternates);
  readonly #seen = new Set<string>();
  #sawEntry = false;
  #hasSelf = false;
  #reliesOnSources = false;

  constructor(
    private readonly feed: XmlElement,
    private readonly report: Report,
  ) {
    checkAttributes(feed, report);
    const grammar = { children: FEED_CHILDREN, required: REQUIRED_METADATA, ...FEED_RULES };
    this.#metadata = new ChildChecker(feed, grammar, report);
  }

  check(child: XmlElement): void {
    const { report } = this;
    if (isNamed(child, ATOM_NS, 'entry')) {
      this.#checkEntry(child);
      return;
    }
    if (this.#sawEntry) {
      const message = `${tagOf(child)} stands after an entry; move it before the first one`;
      report(child.uri === ATOM_NS ? FEED_RULES.order : FEED_RULES.late, child, message);
    }
    if (isTombstone(child)) this.#checkTombstone(child);
    if (isSignature(child)) checkSignature(child, report);
    this.#metadata.check(child);
    this.#checkAlternate(child, report);
    this.#hasSelf ||= isLink(child, 'self');
  }

  end(): void {
    const { feed, report } = this;
    this.#metadata.end();
    if (!this.#hasSelf)
      report(FEED_RULES.self, feed, 'the feed has no link to itself; add <link rel="self" href="…"/>');
    if (this.#reliesOnSources)
      report(FEED_RULES.author, feed, 'some entries have an author only in their source; give the feed an <author>');
  }

  #isRepeat(kind: string, id: string | undefined, date: string | undefined): boolean {
    if (id === undefined || date === undefined) return false;
    return this.#seen.size === this.#seen.add(detached(`${kind}${instantOf(date) ?? date} ${id}`)).size;
  }

  #checkEntry(entry: XmlElement): void {
    this.#sawEntry = true;
    if (checkEntry(entry, this.#metadata.has('author'), this.report) === 'source') this.#reliesOnSources = true;
    checkItemSignatures(entry, true, this.report);
    const [id, updated] = ['id', 'updated'].map((name) => childrenNamed(entry, ATOM_NS, name).map(textOf)[0]);
    if (!this.#isRepeat('e', id, updated)) return;
    this.report(
      FEED_RULES.duplicate,
      entry,
      `an earlier entry has the id ${quote(id ?? '')} and the same updated; remove one, or change its id`,
    );
  }

  #checkTombstone(tombstone: XmlElement): void {
    checkTombstone(tombstone, true, this.report);
    checkItemSignatures(tombstone, true, this.report);
    const ref = attributeOf(tombstone, 'ref');
    if (!this.#isRepeat('t', ref, attributeOf(tombstone, 'when'))) return;
    this.report(
      TOMBSTONE_RULES.duplicate,
      tombstone,
      `an earlier tombstone has the ref ${quote(ref ?? '')} and the same when; remove one`,
    );
  }
}
