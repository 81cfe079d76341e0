import fc from 'fast-check';
import { day, entry, feed, rss, source, tombstone } from './feeds.js';

const SHARE_OF_RUNS = process.env.ATOMPIPE_TEST_THOROUGH ? 1 : 1 / 8;

/** Runs a property with a fixed seed, as one assertion. */
export const holds = (t, property, numRuns = 150) =>
  t.resolves(async () => fc.assert(property, { seed: 4287, numRuns: Math.ceil(numRuns * SHARE_OF_RUNS) }));

const AWKWARD = [
  '<',
  '>',
  '&',
  '"',
  "'",
  ']]>',
  '&amp;',
  '<!--',
  '\r\n',
  '\t',
  ' ',
  'a',
  'é',
  '東',
  '🚀',
  '\u0085',
  '\u2028',
  '\u00A0',
];
const FORBIDDEN = ['\0', '\b', '\x1B', '\uFFFE', '\uD800', '\uDC00', ']]', '</title>'];
const textOf = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(''));
export const allowedText = textOf(AWKWARD);
export const anyText = textOf([...AWKWARD, ...FORBIDDEN]);

const some = (fields, required = []) => fc.record(fields, { requiredKeys: required, noNullPrototype: true });
const few = (item) => fc.array(item, { maxLength: 2 });
const iri = fc.constantFrom('https://example.org/a?b=1&c=2', 'urn:x:é', 'tag:example.org,2026:1');
const date = fc.constantFrom(day(1), '2026-03-01T10:00:00.250+05:30', '1999-12-31T23:59:59-08:00');
const lang = fc.constantFrom('en', 'pt-BR');
const XHTML_VALUES = ['', '<p class="a">x &amp; y<br/></p>', '<svg xmlns="http://www.w3.org/2000/svg"><g/></svg>'];

/** The records of a feed that is valid Atom if `text` gives only what XML allows. */
export function feedRecords(text) {
  const attributes = some({ 'x:a': text, 'dc:b': text }, ['x:a']);
  const construct = fc.oneof(
    some({ type: fc.constantFrom('text', 'html'), value: text, lang, attributes }, ['type', 'value']),
    some({ type: fc.constant('xhtml'), value: fc.constantFrom(...XHTML_VALUES) }, ['type', 'value']),
  );
  const leaf = some({ name: fc.constantFrom('x:y', 'media:title', 'plain', '__proto__'), attributes, text }, ['name']);
  const extension = fc.oneof(
    leaf,
    some({ name: fc.constant('x:list'), children: fc.tuple(text, leaf, text) }, ['name', 'children']),
  );
  const person = some({ name: text, uri: iri, email: fc.constant('a@example.org'), extensions: few(extension) }, [
    'name',
  ]);
  const link = some(
    { href: iri, rel: fc.constantFrom('related', 'enclosure'), title: text, length: fc.nat(), attributes },
    ['href', 'rel'],
  );
  const shared = {
    title: text,
    lang,
    authors: few(person),
    categories: few(some({ term: text, scheme: iri, label: text }, ['term'])),
    links: few(link),
    rights: construct,
    extensions: few(extension),
    attributes,
  };
  const content = fc.oneof(
    construct,
    fc.constantFrom({ src: 'urn:x:a', type: 'image/png' }, { type: 'application/xml', value: '<a b="1"><c/></a>' }),
  );
  const inSource = some({ ...shared, id: iri });
  const item = fc.oneof(
    some(
      {
        ...shared,
        kind: fc.constant('entry'),
        updated: date,
        published: date,
        summary: construct,
        content,
        source: inSource,
      },
      ['kind', 'updated'],
    ),
    some({ kind: fc.constant('deleted-entry'), when: date, by: person, comment: construct, source: inSource }, [
      'kind',
      'when',
    ]),
  );
  const head = some({ ...shared, kind: fc.constant('feed'), id: iri, updated: date, subtitle: construct }, [
    'kind',
    'id',
    'updated',
  ]);
  const numbered = (record, n) =>
    record.kind === 'feed' ? record : { ...record, [record.kind === 'entry' ? 'id' : 'ref']: `urn:e:${n % 2}${n}` };
  return fc
    .tuple(head, fc.array(item, { maxLength: 4 }))
    .map((parts) => parts.flat().map((record, n) => ({ ...numbered(record, n), namespaces: { x: 'urn:x' } })));
}

/** Entries and tombstones that often collide: `{ isTombstone, name, on, from }`. */
export const events = (from = fc.constant(undefined)) =>
  fc.array(
    fc.record({
      isTombstone: fc.boolean(),
      name: fc.constantFrom('a', 'b', 'c'),
      on: fc.integer({ min: 1, max: 5 }),
      from,
    }),
    { maxLength: 8 },
  );

/** Ids are prefixed with `prefix`, which gives each a single origin. */
export function feedOfEvents(name, list, prefix = '') {
  const xml = list.map(({ isTombstone, name: id, on, from }) => {
    const extra = from ? source(from) : '';
    return isTombstone ? tombstone(prefix + id, day(on), extra) : entry(prefix + id, day(on), { extra });
  });
  return feed(name, xml.join(''));
}

const MARKUP_LIKE = textOf([
  ...AWKWARD,
  '</item>',
  '<item>',
  '</entry>',
  '</value>',
  '<?',
  '?>',
  '< a',
  '&#X',
  '<![',
  '--',
]);
const escaped = (text) => text.replace(/[&<"\r]|(?<=\]\])>/g, (character) => `&#${character.charCodeAt(0)};`);
const named = (text) => escaped(text).replaceAll('&#60;', '&lt;').replaceAll('&#62;', '&gt;');
const remark = fc.oneof(
  fc.constant(''),
  MARKUP_LIKE.map((text) => `<!--${text.replaceAll('-', '- ')}-->`),
  MARKUP_LIKE.map((text) => `<?pi ${text.replaceAll('?>', '? >')}?>`),
);
const characterData = fc.oneof(
  MARKUP_LIKE.map(named),
  MARKUP_LIKE.map((text) => `<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`),
  fc.constant('&own;'),
);
const attributeValue = MARKUP_LIKE.map((text) => named(text).replace(']]&gt;', ']]>'));
/** An unknown element that holds one with a name that feeds use. */
const nest = fc
  .tuple(fc.constantFrom('item', 'entry', 'title', 'br', 'channel'), attributeValue, characterData, remark)
  .map(
    ([name, value, text, aside]) => `<related xmlns=""><${name} note="${value}">${text}${aside}</${name}></related>`,
  );

/** Well-formed Atom and RSS with characters of markup wherever XML allows them: `{ xml, titles }`. */
export const wellFormedFeeds = fc
  .tuple(fc.boolean(), remark, nest, fc.array(fc.tuple(characterData, remark, nest), { maxLength: 3 }))
  .map(([isRss, aside, head, bodies]) => {
    const items = bodies.map(([text, inner, extension], n) =>
      isRss
        ? `<item><title>t${n}</title><category>${text}</category><description>${inner}${text}</description>${extension}</item>`
        : entry(`t${n}`, n === 1 ? '' : day(1), { extra: `<summary>${inner}${text}</summary>${extension}` }),
    );
    const body = head + items.join(aside);
    const xml = `${aside}<!DOCTYPE d [${aside}<!ENTITY own "x">]>${isRss ? rss(body) : feed('a', body)}${aside}`;
    return { xml, titles: bodies.map((_, n) => `t${n}`) };
  });
