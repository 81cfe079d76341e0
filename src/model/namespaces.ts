import { detached } from '../base/xml/characters.js';
import { XHTML_NS, XML_NS } from '../base/xml/namespaces.js';

export const ATOM_NS = 'http://www.w3.org/2005/Atom';
export const TOMBSTONE_NS = 'http://purl.org/atompub/tombstones/1.0';
export const APP_NS = 'http://www.w3.org/2007/app';
export const SIGNATURE_NS = 'http://www.w3.org/2000/09/xmldsig#';
export const ENCRYPTION_NS = 'http://www.w3.org/2001/04/xmlenc#';
const DC_NS = 'http://purl.org/dc/elements/1.1/';
const DCTERMS_NS = 'http://purl.org/dc/terms/';
const CONTENT_NS = 'http://purl.org/rss/1.0/modules/content/';
/** For the marks that we put on records. */
export const OWN_NS = 'urn:x-atompipe:1';
export const OWN_PREFIX = 'atompipe';
export const RDF_NS = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';

/** Prefixes that records always use for these namespaces. Adding one would rename users' fields: a break. */
export const WELL_KNOWN_NAMESPACES: ReadonlyMap<string, string> = new Map([
  ['xml', XML_NS],
  ['atom', ATOM_NS],
  ['at', TOMBSTONE_NS],
  ['app', APP_NS],
  ['dc', DC_NS],
  ['dcterms', DCTERMS_NS],
  ['content', CONTENT_NS],
  ['media', 'http://search.yahoo.com/mrss/'],
  ['itunes', 'http://www.itunes.com/dtds/podcast-1.0.dtd'],
  ['thr', 'http://purl.org/syndication/thread/1.0'],
  ['georss', 'http://www.georss.org/georss'],
  ['geo', 'http://www.w3.org/2003/01/geo/wgs84_pos#'],
  ['gd', 'http://schemas.google.com/g/2005'],
  ['yt', 'http://www.youtube.com/xml/schemas/2015'],
  ['opensearch', 'http://a9.com/-/spec/opensearch/1.1/'],
  ['fh', 'http://purl.org/syndication/history/1.0'],
  ['slash', 'http://purl.org/rss/1.0/modules/slash/'],
  ['wfw', 'http://wellformedweb.org/CommentAPI/'],
  ['sy', 'http://purl.org/rss/1.0/modules/syndication/'],
  ['podcast', 'https://podcastindex.org/namespace/1.0'],
  ['ds', SIGNATURE_NS],
  ['xhtml', XHTML_NS],
]);

export const WELL_KNOWN_PREFIXES: ReadonlyMap<string, string> = new Map(
  Array.from(WELL_KNOWN_NAMESPACES, ([prefix, uri]) => [uri, prefix]),
);

const plainSpelling = (uri: string): string => uri.toLowerCase().replace(/^\s*https?:\/\/(www\.)?|[/#\s]+$/g, '');

/** What these namespaces mean is too weighty to take on a likeness: a deletion, a signature, markup. */
const EXACT_ONLY = ['xml', 'at', 'ds', 'xhtml'];

const PREFIX_BY_SPELLING = new Map<string, string>([
  ...Array.from(WELL_KNOWN_NAMESPACES)
    .filter(([prefix]) => !EXACT_ONLY.includes(prefix))
    .map(([prefix, uri]) => [plainSpelling(uri), prefix] as const),
  ['rssboard.org/media-rss', 'media'],
  ['video.search.yahoo.com/mrss', 'media'],
  ['tools.search.yahoo.com/mrss', 'media'],
  ['github.com/podcastindex-org/podcast-namespace/blob/main/docs/1.0.md', 'podcast'],
  ['github.com/podcastindex-org/podcast-namespace/blob/master/docs/1.0.md', 'podcast'],
]);

/** Every entry of a feed asks about the same few. */
const MEANT = new Map<string, string | undefined>();

/** The prefix of the well-known namespace that a site means, whatever its scheme, letter case and final slash. */
export function prefixMeantBy(uri: string): string | undefined {
  const exact = WELL_KNOWN_PREFIXES.get(uri);
  if (exact !== undefined) return exact;
  if (!MEANT.has(uri)) {
    if (MEANT.size > 1000) MEANT.clear();
    MEANT.set(detached(uri), PREFIX_BY_SPELLING.get(plainSpelling(uri)));
  }
  return MEANT.get(uri);
}
