import { readable } from '../../base/dates/dates.js';
import { respelledDate } from '../../base/dates/spellings.js';
import type { XmlElement, XmlNode } from '../../base/xml/element.js';
import { isElement } from '../../base/xml/element.js';
import { isWordPressExport } from '../../model/exports.js';
import { trimmedText } from '../dialect.js';

/** In WordPress's export, a post that was never published has an empty `pubDate`, or one in the year -1. */
export function withExportDate(nodes: readonly XmlNode[]): readonly XmlNode[] {
  if (!nodes.some((node) => isElement(node) && node.local.startsWith('post_date'))) return nodes;
  const elements = nodes.filter(isElement);
  const hasDate = (element: XmlElement): boolean =>
    !/-0001|^0000/.test(trimmedText(element)) && readable(respelledDate(trimmedText(element))) !== undefined;
  const pubDate = elements.find(({ local }) => local === 'pubDate');
  const [date] = ['post_date_gmt', 'post_date'].flatMap((name) =>
    elements.filter((element) => element.local === name && isWordPressExport(element.uri) && hasDate(element)),
  );
  if (!date || (pubDate && hasDate(pubDate))) return nodes;
  return [...nodes.filter((node) => node !== pubDate), { ...date, uri: '', prefix: '', local: 'pubDate' }];
}
