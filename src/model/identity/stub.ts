import { emptyFeed } from '../edit.js';
import { guidOf, isGuidExtension, isSplitId, looksMadeUp } from '../ids.js';
import { marked, markOf } from '../marks.js';
import { withUsedNamespaces } from '../prefixes.js';
import type { Entry, Source } from '../records.js';
import { ordered } from '../shapes.js';
import { isKnownByText } from './key.js';
import { textDigestOf, wordsOf } from './traits.js';

/** The one list of the fields that identity reads: the entry with nothing else, and a digest in place of its text. */
export function stubOf(entry: Entry): Entry {
  const { id, title, updated, published, attributes, fieldAttributes, namespaces, source } = entry;
  if (isSplitId(id ?? '') || isKnownByText(entry)) return entry;
  const stub = withUsedNamespaces({
    ...emptyFeed(),
    ...{ kind: 'entry' as const, id, title, updated, published, attributes, fieldAttributes, namespaces },
    links: entry.links.filter(({ rel }) => rel === 'alternate' || rel === 'enclosure'),
    extensions: looksMadeUp(id ?? '') && !guidOf(entry) ? entry.extensions : entry.extensions.filter(isGuidExtension),
    source: source && ordered<Source>('source', { id: source.id, title: source.title }),
  });
  return marked(stub, 'text', textDigestOf(entry));
}

/** Stubs of format version 2 have no mark, and are known by what they lack. */
export function isStub(entry: Entry): boolean {
  const { authors, categories, extensions, source } = entry;
  const hasMore = authors.length + categories.length > 0 || !extensions.every(isGuidExtension) || source?.links;
  return markOf(entry, 'text') !== undefined || (source !== undefined && !hasMore && wordsOf(entry).join('') === '');
}
