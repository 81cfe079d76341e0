import { scanHtml } from './scan.js';

const OF_COMMENTS = /\/comments\/(?:feed|default)|[?&]feed=comments|\/comments\.\w+$/i;
const NAMED_FOR_COMMENTS = /\b(?:comments?|kommentare?|commentaires|comentarios|commenti)\b/i;

/** The feeds that a web page points to, as it writes them, and its `<base>`. Feeds of comments count only if it has no other. */
export function advertisedFeeds(page: string): { base?: string; feeds: string[] } {
  const [feeds, ofComments] = [new Set<string>(), new Set<string>()];
  let base: string | undefined;
  const onopentag = (name: string, { rel = '', type = '', href, title = '' }: Record<string, string>): void => {
    if (name === 'base') base ??= href;
    const isFeed = /\balternate\b/i.test(rel) && /(atom|rss|rdf)\+xml|feed\+json/i.test(type);
    if (name === 'link' && isFeed && href)
      (OF_COMMENTS.test(href) || NAMED_FOR_COMMENTS.test(title) ? ofComments : feeds).add(href);
  };
  scanHtml(page, { onopentag });
  return { base, feeds: [...(feeds.size > 0 ? feeds : ofComments)] };
}
