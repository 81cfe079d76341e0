import { loadHtmlParser } from '../lazy.js';

const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

export const VOID_ELEMENTS = words('area base br col embed hr img input link meta param source track wbr');

const BLOCK_ELEMENTS = words(
  'address article aside blockquote br caption center dd details div dl dt fieldset figcaption figure footer form ' +
    'h1 h2 h3 h4 h5 h6 header hr li main nav ol p pre section table tbody td tfoot th thead tr ul',
);

const INLINE_ELEMENTS = words(
  'a abbr acronym area audio b base bdi bdo big body button canvas cite code col colgroup del dfn em embed font html ' +
    'i iframe img input ins kbd label legend map mark meta nobr noscript object option param picture q rp rt ruby s ' +
    'samp script select small span strike strong style sub sup textarea time track tt u var video wbr',
);

/** Leaves out the names that feeds use too: `link`, `source`, `summary`, `title`. */
export function isHtmlName(name: string): boolean {
  const lowerCase = name.toLowerCase();
  return BLOCK_ELEMENTS.has(lowerCase) || INLINE_ELEMENTS.has(lowerCase);
}

/** What a reader would see: no tags, scripts or styles, entities decoded, and a space between blocks. */
export function htmlToText(html: string, syntax: 'html' | 'xhtml' = 'html'): string {
  if (!/[<&]/.test(html)) return html;
  let text = '';
  let hidden = 0;
  let endsInSpace = true;
  let atBoundary = false;
  const onTag = (step: number) => (name: string) => {
    if (name === 'script' || name === 'style') hidden += step;
    atBoundary ||= BLOCK_ELEMENTS.has(name);
  };
  const ontext = (part: string): void => {
    if (hidden > 0) return;
    text += atBoundary && !endsInSpace && !/^\s/.test(part) ? ` ${part}` : part;
    endsInSpace = /\s/.test(part.slice(-1));
    atBoundary = false;
  };
  const { Parser } = loadHtmlParser();
  new Parser({ onopentagname: onTag(1), onclosetag: onTag(-1), ontext }, { xmlMode: syntax === 'xhtml' }).end(html);
  return text;
}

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
