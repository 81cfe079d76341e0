import { AtompipeError, type Reporter } from '../diagnostics.js';
import { decodedText } from '../documents/encoding.js';
import { isGzip } from '../documents/gunzip.js';
import { DocumentSplitter } from '../documents/splitter.js';
import { MAX_RECORD_SIZE } from '../limits.js';
import { childElements, type XmlElement } from '../xml/element.js';
import type { XmlHandler } from '../xml/root-parser.js';
import { combined } from '../xml/vocabulary.js';
import { type Subscription, subscriptionTo } from './subscription.js';

const OPML = combined([{ roots: ['opml'], containers: { opml: ['body'] }, records: ['outline'] }]);

/** Readers do not agree on the case of OPML's attributes. */
function attributeIn({ attributes }: XmlElement, name: string): string | undefined {
  return attributes.find(({ local }) => local.toLowerCase() === name)?.value.trim() || undefined;
}

function subscriptionsIn(outline: XmlElement): Subscription[] {
  if (outline.local !== 'outline' || attributeIn(outline, 'iscomment') === 'true') return [];
  const isFeed = /^(rss|atom)$/i.test(attributeIn(outline, 'type') ?? '');
  const address = attributeIn(outline, 'xmlurl') ?? (isFeed ? attributeIn(outline, 'url') : undefined);
  // `text` is what a reader shows, and so what its user may have changed (OPML 2.0, "Subscription lists").
  const own = address ? [subscriptionTo(address, attributeIn(outline, 'text') ?? attributeIn(outline, 'title'))] : [];
  return own.concat(childElements(outline).flatMap(subscriptionsIn));
}

async function readOpml(bytes: Buffer, report: Reporter): Promise<Subscription[]> {
  const found: Subscription[][] = [];
  const handler: XmlHandler = {
    openContainer() {},
    closeContainer() {},
    strayText() {},
    item: (element) => found.push(subscriptionsIn(element)),
  };
  const splitter = new DocumentSplitter(
    { xml: () => handler, json: () => () => {} },
    { vocabulary: OPML, report, maxRecordSize: MAX_RECORD_SIZE, exact: false },
  );
  try {
    await splitter.write(bytes);
    await splitter.end();
  } catch (error) {
    if (error instanceof AtompipeError) error.message = error.message.replace('not a feed', 'not OPML');
    throw error;
  }
  return found.flat();
}

/** A line is an address, perhaps with a name after it. A "#" begins a comment, but not inside a word. */
function readLines(text: string): Subscription[] {
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    const [, address, name] = /^\s*(\S+)(.*)/s.exec(line.replace(/(^|\s)#.*/s, '')) ?? [];
    const subscription = address === undefined ? undefined : subscriptionTo(address, name);
    if (subscription?.fault) subscription.fault += ` (line ${index + 1} of the list)`;
    return subscription ?? [];
  });
}

/** OPML, or one address a line. */
export async function readList(bytes: Buffer, report: Reporter): Promise<Subscription[]> {
  const { text, guess } = decodedText(bytes);
  if (isGzip(bytes) || /^\s*</.test(text)) return readOpml(bytes, report);
  if (/[\0-\x08]|^\s*[{[]/.test(text))
    throw new AtompipeError('not-a-list', 'this is neither OPML nor a list of addresses');
  if (guess) report.warn(guess.code, guess.message, guess);
  return readLines(text);
}
