import { AtompipeError, quote, type Reporter } from '../base/diagnostics.js';
import { isGzip } from '../base/documents/gunzip.js';
import { DocumentSplitter } from '../base/documents/splitter.js';
import { MAX_RECORD_SIZE } from '../base/limits.js';
import { childElements, positionOf, type XmlElement } from '../base/xml/element.js';
import type { XmlHandler } from '../base/xml/root-parser.js';
import { combined } from '../base/xml/vocabulary.js';
import { oneLine } from '../model/plain-text.js';
import { pathOfTag, tagOfPath } from '../model/subscribed.js';
import { type Subscription, subscriptionTo } from './subscription.js';

const OPML = combined([{ roots: ['opml'], containers: { opml: ['body'] }, records: ['outline'] }]);

/** Readers do not agree on the case of OPML's attributes. */
function attributeIn({ attributes }: XmlElement, name: string): string | undefined {
  return attributes.find(({ local }) => local.toLowerCase() === name)?.value.trim() || undefined;
}

function subscriptionsIn(outline: XmlElement, report: Reporter, folders: readonly string[] = []): Subscription[] {
  if (outline.local !== 'outline' || attributeIn(outline, 'iscomment') === 'true') return [];
  const type = attributeIn(outline, 'type') ?? '';
  const isFeed = /^(rss|atom)$/i.test(type);
  const address = attributeIn(outline, 'xmlurl') ?? (isFeed ? attributeIn(outline, 'url') : undefined);
  // `text` is what a reader shows, and so what its user may have changed (OPML 2.0, "Subscription lists").
  const name = attributeIn(outline, 'text') ?? attributeIn(outline, 'title');
  if (/^include$/i.test(type) || (/^link$/i.test(type) && /\.opml$/i.test(attributeIn(outline, 'url') ?? ''))) {
    const message = `the outline ${quote(name ?? '')} includes another list, which is not read; download that, and give it as a --list too`;
    report.warn('opml-include', message, positionOf(outline));
  }
  const own = address === undefined ? undefined : subscriptionTo(address, name);
  // Readers export their saved searches and news bins too.
  const isOfReader =
    /^(vfolder|newsbin)$/i.test(type) || (own?.fault && (address?.startsWith('query:') || (type !== '' && !isFeed)));
  const inside = !own && name ? [...folders, oneLine(name)] : folders;
  const inner = childElements(outline).flatMap((child) => subscriptionsIn(child, report, inside));
  // OPML 2.0: `category` holds paths with slashes, between commas.
  const categories = attributeIn(outline, 'category')?.split(',') ?? [];
  const tags = [folders, ...categories.map((path) => pathOfTag(oneLine(path)))].map(tagOfPath).filter(Boolean);
  return own && !isOfReader ? [{ ...own, tags }, ...inner] : inner;
}

const ATTRIBUTE_START = /\s+[\w:.-]+\s*=\s*"/y;
/** A quote ends a value only where another attribute follows, or the end of the tag and then another of OPML's. */
const VALUE_END = /"(?=\s+[\w:.-]+\s*=\s*["']|\s*\/?>\s*(?:<(?:\/?(?:outline|body|opml)\b|!--)|$))/gi;

/** Several readers write titles into attributes as they are, quotes and markup included. */
function withEscapedValues(opml: string): string {
  let [result, end] = ['', 0];
  for (const { 0: tag, index } of opml.matchAll(/<outline\b/g)) {
    if (index < end) continue;
    ATTRIBUTE_START.lastIndex = index + tag.length;
    while (ATTRIBUTE_START.test(opml)) {
      const start = ATTRIBUTE_START.lastIndex;
      VALUE_END.lastIndex = start;
      const close = VALUE_END.exec(opml)?.index;
      const value = opml.slice(start, close);
      if (close === undefined || value.includes('<outline')) return result + opml.slice(end);
      result += opml.slice(end, start) + value.replaceAll('"', '&quot;').replaceAll('<', '&lt;');
      end = close;
      ATTRIBUTE_START.lastIndex = close + 1;
    }
  }
  return result + opml.slice(end);
}

export async function readOpml(bytes: Buffer, report: Reporter): Promise<Subscription[]> {
  const found: Subscription[][] = [];
  const handler: XmlHandler = {
    openContainer() {},
    closeContainer() {},
    strayText() {},
    item: (element) => found.push(subscriptionsIn(element, report)),
  };
  const splitter = new DocumentSplitter(
    { xml: () => handler, json: () => () => {} },
    { vocabulary: OPML, report, maxRecordSize: MAX_RECORD_SIZE, exact: false },
  );
  try {
    await splitter.write(isGzip(bytes) ? bytes : Buffer.from(withEscapedValues(bytes.toString('latin1')), 'latin1'));
    await splitter.end();
  } catch (error) {
    if (error instanceof AtompipeError) error.message = error.message.replace('not a feed', 'not OPML');
    throw error;
  }
  return found.flat();
}
