const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

export const MATHML_NS = 'http://www.w3.org/1998/Math/MathML';

export const VOID_ELEMENTS = words('area base br col embed hr img input link meta param source track wbr');

export const BLOCK_ELEMENTS = words(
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

/** Where lazy-loading scripts keep the address that they will put into `src`, and into `srcset`. */
export const LAZY_SOURCES = [
  'data-src',
  'data-lazy-src',
  'data-original',
  'data-original-src',
  'data-actualsrc',
  'data-lazy',
  'data-echo',
];
export const LAZY_SOURCE_SETS = ['data-srcset', 'data-lazy-srcset'];
