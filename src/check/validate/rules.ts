import { DOCUMENT_RULES } from './document.js';
import { ENTRY_RULES } from './entry.js';
import { FEED_RULES } from './feed.js';
import { LINK_RULES } from './link.js';
import { METADATA_RULES } from './metadata.js';
import { PERSON_RULES } from './person.js';
import type { Rule } from './rule.js';
import { SIGNATURE_RULES } from './signature.js';
import { STRUCTURE_RULES } from './structure.js';
import { CONTENT_RULES, TEXT_RULES } from './text.js';
import { TOMBSTONE_RULES } from './tombstone.js';
import { VALUE_RULES } from './values.js';

/** Every rule, by construct, for the reference table. */
export const RULE_GROUPS: Record<string, Record<string, Rule>> = {
  Documents: DOCUMENT_RULES,
  'Any element': STRUCTURE_RULES,
  Feeds: FEED_RULES,
  Entries: ENTRY_RULES,
  Tombstones: TOMBSTONE_RULES,
  'Ids, dates and images': VALUE_RULES,
  Text: TEXT_RULES,
  Content: CONTENT_RULES,
  People: PERSON_RULES,
  Links: LINK_RULES,
  'Categories, generators and sources': METADATA_RULES,
  Signatures: SIGNATURE_RULES,
};
