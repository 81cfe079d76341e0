import { nearMiss } from '../../base/nearest.js';
import { type AnyShapeName, SHAPES } from '../../model/shapes.js';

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

/** The field that is probably meant by a key that `shape` does not have. */
export function meantBy(key: string, shape: AnyShapeName): string | undefined {
  const known = Object.keys(SHAPES[shape]);
  const plain = key.toLowerCase().replace(/[^a-z]/g, '');
  if (plain === 'items' && shape !== 'link') return 'entries';
  return known.find((field) => OTHER_NAMES[field]?.split(' ').includes(plain)) ?? nearMiss(key, known);
}
