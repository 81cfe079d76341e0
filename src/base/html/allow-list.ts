import type { Schema } from 'hast-util-sanitize';

const words = (text: string): string[] => text.split(' ');
const WEB = ['http', 'https'];
const CELL = words('colspan rowspan align');
/** A picture may stand in the page itself, but not SVG, which can hold scripts. */
const NO_DATA_BUT_PICTURES = /^(?!data:)|^data:image\/(png|gif|jpeg|webp|avif)[;,]/;
const NO_DATA = /^(?!data:)/;

/** MathML Core, and the older elements that generators still write. Those that hold HTML or pictures are left out. */
const MATH_ELEMENTS = words(
  'math menclose merror mfenced mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow ms mspace ' +
    'msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder munderover none semantics',
);
const MATH_ATTRIBUTES = words(
  'accent accentunder close columnalign columnspan depth display displaystyle fence form largeop linethickness ' +
    'lspace mathvariant maxsize minsize movablelimits notation open rowspan rspace scriptlevel separator separators ' +
    'stretchy symmetric width',
);

/**
 * What articles use. There is no `name`, `class` or `style`: these would reach into the page around them. So would an
 * `id`, but keepFootnotes() leaves only its own.
 */
export const ALLOW_LIST: Schema = {
  tagNames: words(
    'a abbr address article aside audio b bdi bdo blockquote br caption cite code col colgroup dd del details dfn div dl ' +
      'dt em figcaption figure footer h1 h2 h3 h4 h5 h6 header hr i img ins kbd li mark ol p picture pre q rp rt ruby s ' +
      'samp section small source span strike strong sub summary sup table tbody td tfoot th thead time tr track tt u ul ' +
      'var video wbr',
  ).concat(MATH_ELEMENTS),
  // Other elements give way to their content; these go with it.
  strip: words('script style template svg annotation annotation-xml title select noembed noframes datalist'),
  attributes: {
    ...Object.fromEntries(MATH_ELEMENTS.map((name) => [name, MATH_ATTRIBUTES])),
    '*': words('id title lang dir'),
    a: words('href hreflang'),
    img: [['src', NO_DATA_BUT_PICTURES], ...words('srcset sizes alt width height')],
    audio: [['src', NO_DATA], 'loop'],
    video: [['src', NO_DATA], ...words('poster width height loop muted')],
    source: [['src', NO_DATA], ...words('srcset sizes type media')],
    track: [['src', NO_DATA], ...words('kind srclang label')],
    code: [['class', /^language-[\w+#-]+$/]],
    blockquote: ['cite'],
    q: ['cite'],
    del: words('cite datetime'),
    ins: words('cite datetime'),
    time: ['datetime'],
    ol: words('start reversed type'),
    li: ['value'],
    td: CELL,
    th: [...CELL, 'scope'],
    col: ['span'],
    colgroup: ['span'],
    details: ['open'],
  },
  protocols: {
    href: [...WEB, ...words('mailto tel ftp gemini gopher magnet xmpp irc ircs news geo')],
    src: [...WEB, 'data'],
    poster: WEB,
    cite: WEB,
  },
  required: { audio: { controls: '' }, video: { controls: '' } },
  ancestors: {},
  clobber: [],
};
