import { type AnyShapeName, SHAPES } from '../../model/shapes.js';
import { nearest } from '../../nearest.js';

/** For each of our fields, what RSS, JSON Feed and other readers call it. */
const OTHER_NAMES: Record<string, string> = {
  categories: 'tags tag category keywords labels',
  updated: 'date datemodified modified updatedat lastbuilddate time',
  published: 'pubdate datepublished isodate created createdat publishedat',
  summary: 'description excerpt abstract contentsnippet',
  subtitle: 'description tagline summary',
  url: 'link href permalink homepageurl',
  href: 'url link',
  uri: 'url link href',
  content: 'body html contenthtml contenttext encoded',
  value: 'body html text content',
  id: 'guid uuid',
  title: 'name headline subject',
  term: 'name tag',
  author: 'creator by',
  links: 'enclosures attachments',
  lang: 'language',
  rights: 'copyright',
  when: 'date updated deleted',
};

/** What to write in place of a key that `shape` does not have. */
export function adviceOn(key: string, shape: AnyShapeName): string {
  const known = Object.keys(SHAPES[shape]);
  const plain = key.toLowerCase().replace(/[^a-z]/g, '');
  if (plain === 'items' && shape !== 'link') return 'did you mean "entries"?';
  const meant = known.find((field) => OTHER_NAMES[field]?.split(' ').includes(plain));
  return `did you mean "${meant ?? nearest(key, known)}"?`;
}
