import { isDeepStrictEqual } from 'node:util';
import { AtompipeError, createReporter } from '../../base/diagnostics.js';
import { parseFragment } from '../../base/xml/fragment.js';
import { readLooseTag } from '../../base/xml/loose-tag.js';
import { NOT_DERIVED } from '../../model/derived.js';
import { baseFromLinks } from '../../model/links.js';
import type { Feed, Item } from '../../model/records.js';
import { ordered } from '../../model/shapes.js';
import { ATOM_1_0 } from './read.js';
import { isTombstone, readItem } from './read-records.js';
import { documentScope } from './scope.js';

const NOT_IN_XML = {
  ...NOT_DERIVED,
  enclosure: undefined,
  image: undefined,
  text: undefined,
  change: undefined,
  fingerprint: undefined,
  standalone: undefined,
  signedXml: undefined,
};

function comparable(item: Item, lang: string | undefined): Item {
  return ordered<Item>(item.kind, { ...item, ...NOT_IN_XML, lang });
}

/** The item's `signedXml`, ready to stand in `feed`, if reading it there gives this very record. */
export function unchangedSignedXml(item: Item, feed: Feed | undefined): string | undefined {
  const xml = item.signedXml;
  const tag = xml?.startsWith('<') && xml.endsWith('>') ? readLooseTag(xml, 0, '<') : 'text';
  if (xml === undefined || typeof tag === 'string') return undefined;
  try {
    const [element, ...others] = parseFragment(xml);
    if (typeof element !== 'object' || others.length > 0) return undefined;
    if (!ATOM_1_0.isEntry(element) && !isTombstone(element)) return undefined;
    const signed = readItem(
      element,
      documentScope(undefined, baseFromLinks(feed?.links ?? [])),
      createReporter(undefined),
    );
    const inherited = feed?.lang;
    if (!isDeepStrictEqual(comparable(signed, signed.lang ?? inherited), comparable(item, item.lang ?? inherited))) {
      return undefined;
    }
  } catch (error) {
    if (error instanceof AtompipeError) return undefined;
    throw error;
  }
  if (feed === undefined || tag.attributes.some(({ name }) => name === 'xmlns')) return xml;
  return `<${tag.name} xmlns=""${xml.slice(tag.name.length + 1)}`;
}
