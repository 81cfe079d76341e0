import { AtompipeError, type Warning } from '../base/diagnostics.js';
import { advertisedFeeds } from '../base/html/advertised-feeds.js';
import { loadCrypto } from '../base/lazy.cjs';
import { MIB } from '../base/limits.js';
import { createReader } from '../formats/reading/reader.js';
import { edited } from '../model/edit.js';
import { type AtomRecord, type Feed, type Item, isItem } from '../model/records.js';
import { withTrailer } from '../model/source.js';
import { decodedBody } from './body.js';
import { encodingOf } from './charset.js';
import { headerOf } from './headers.js';
import { type Answer, webAddressOf } from './requester.js';

const PIECE = 1 << 15;
/** In a long feed, the connections get a turn after so many bytes. */
const TURN_EVERY = 8 * PIECE;
const MOST_WARNINGS = 50;
/** The reader's advice names flags that atom-fetch lacks. */
const ADVICE = / \(--encoding [^)]*\)|; name its encoding with --encoding|: convert it with iconv.*/;

const withoutAdvice = (message: string): string =>
  message.replace(ADVICE, '').replace('--max-record-size', '--max-size');

/** A feed, or one page of it, as it was downloaded. */
export interface FetchedDocument {
  answer: Answer;
  feed: Feed;
  items: Item[];
  warnings: Warning[];
}

/** The reply is a web page, which announces these feeds. */
export class WebPage extends AtompipeError {
  constructor(
    message: string,
    readonly url: URL,
    readonly feeds: readonly URL[],
  ) {
    super('web-page', message);
  }
}

function webPageOf(bytes: Buffer, url: URL): WebPage {
  const { base, feeds } = advertisedFeeds(bytes.toString('utf8', 0, MIB));
  const against = (base && webAddressOf(base, url)) || url;
  const addresses = feeds.flatMap((address) => webAddressOf(address, against) ?? []);
  return new WebPage(
    `not a feed: this is an HTML page${feeds.length > 0 ? '' : ', and it announces none'}`,
    url,
    addresses,
  );
}

/** Stands for all that a copy takes from a reply. Gzip has the time of its making in its header, so that is undone first. */
export function digestOfReply(answer: Answer, maxSize: number): string {
  const { url, location, headers } = answer;
  const hash = loadCrypto()
    .createHash('sha1')
    .update(`${url.href} ${location.href} ${headerOf(headers, 'content-type')} `);
  return hash.update(decodedBody(answer, maxSize)).digest('base64url');
}

/** Reads a reply as the feed at the subscribed `address`, whatever id it claims. */
export async function documentOf(answer: Answer, address: string, maxSize: number): Promise<FetchedDocument> {
  const bytes = decodedBody(answer, maxSize);
  const warnings: Warning[] = [];
  const items: Item[] = [];
  let feed: Feed | undefined;
  const emit = (record: AtomRecord): void => {
    if (record.kind === 'feed') {
      if (feed) throw new AtompipeError('second-feed', 'the reply holds a second feed');
      feed = record;
    } else if (!feed || (isItem(record) && record.standalone))
      throw new AtompipeError('not-a-feed', 'not a feed: the reply is a single entry or tombstone');
    else if (isItem(record)) items.push(record);
    else feed = withTrailer(feed, record);
  };
  const { origin, pathname } = answer.url;
  const reader = createReader(
    {
      maxRecordSize: maxSize,
      // The query of a redirect may be a token, which an empty or bare `#` link would bring into the copy.
      base: answer.url.href === new URL(address).href ? answer.url.href : origin + pathname,
      encoding: encodingOf(bytes, headerOf(answer.headers, 'content-type')),
      onWarning: (warning) =>
        warnings.length < MOST_WARNINGS && warnings.push({ ...warning, message: withoutAdvice(warning.message) }),
    },
    // Markup does not carry the base, so that its addresses go on meaning what they do on the entry's page.
    { emit, idSeed: address, marksBase: false, onHarmless() {} },
  );
  try {
    for (let start = 0; start < bytes.length; start += PIECE) {
      await reader.write(bytes.subarray(start, start + PIECE));
      if (start > 0 && start % TURN_EVERY === 0) await new Promise((resolve) => setImmediate(resolve));
    }
    await reader.end();
  } catch (error) {
    if (!(error instanceof AtompipeError)) throw error;
    error.message = withoutAdvice(error.message);
    throw error.code === 'web-page' ? webPageOf(bytes, answer.url) : error;
  }
  if (!feed) throw new AtompipeError('not-a-feed', 'not a feed: the reply holds no records');
  return {
    answer: { ...answer, body: Buffer.alloc(0) },
    feed: edited<Feed>(feed, { id: address }),
    items,
    warnings,
  };
}
