import { loadHtmlParser } from '../lazy.js';

/** The feeds that a web page points to. */
export function advertisedFeeds(page: string): string[] {
  const feeds = new Set<string>();
  const onopentag = (name: string, { rel = '', type = '', href }: Record<string, string>): void => {
    const isFeed = /\balternate\b/i.test(rel) && /(atom|rss|rdf)\+xml|feed\+json/i.test(type);
    if (name === 'link' && isFeed && href) feeds.add(href);
  };
  const { Parser } = loadHtmlParser();
  new Parser({ onopentag }).end(page);
  return [...feeds];
}
