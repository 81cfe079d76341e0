import t from 'tap';
import { RULE_GROUPS } from '../../../dist/lib/check/validate/rules.js';
import { ATOM, asRoot, day, entry, feed, rss, tombstone, XHTML } from '../../support/feeds.js';
import { findings } from '../../support/library.js';

const SELF = '<link rel="self" href="urn:self"/>';
const FULL_SOURCE = `<source><id>urn:s</id><title>S</title><updated>${day(1)}</updated><author><name>A</name></author></source>`;
const signature = (method) =>
  `<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo><SignatureMethod Algorithm="${method}"/></SignedInfo></Signature>`;
const sound = (extra = '', name = 'x') => entry(name, day(1), { extra: `<summary>s</summary>${extra}` });
const inFeed = (body) => feed('a', SELF + body);
const inEntry = (extra) => inFeed(sound(extra));
const inPerson = (body) => inFeed(`<contributor>${body}</contributor>`);
const inTombstone = (body) => inFeed(tombstone('x', day(1), body));
const xhtml = (body) => inEntry(`<content type="xhtml"><div xmlns="${XHTML}">${body}</div></content>`);
const link = (attributes) => inFeed(`<link href="urn:l" ${attributes}/>`);
const withId = (id) => inFeed('').replace('urn:feed:a', id);
const authorless = (xml) => xml.replace('<author><name>Desk a</name></author>', '');

/** For each rule, documents that break it and nothing else. */
const CASES = {
  'well-formed': [
    ...['&nbsp;', 'a & b', '\x01', ']]>', '<p:a/>', '<a xmlns="" b="<"/>', '&#X41;'].map((text) =>
      inEntry(`<x:e xmlns:x="urn:x">${text}</x:e>`),
    ),
    inFeed('').slice(0, -4),
    `\n<?xml version="1.0"?>${inFeed('')}`,
    `${inFeed('')}junk`,
    ...[
      '<!-- a -- b -->',
      '<!-- a --->',
      '<!-- \x01 -->',
      '<?pi \x01?>',
      '<? pi?>',
      '<?XML a?>',
      '<!doctype html>',
    ].flatMap((remark) =>
      remark.includes('html') ? [remark + inFeed('')] : [remark + inFeed(''), inFeed('') + remark],
    ),
    ...['<!DOCTYPE feed><!DOCTYPE feed>', '<!DOCTYPE feed SYSTEM>', '<!DOCTYPE feed [<!ENTITY a "\x01">]>'].map(
      (doctype) => doctype + inFeed(''),
    ),
    inFeed('') + inFeed(''),
    Buffer.from(inFeed('<rights>é</rights>'), 'latin1'),
  ],
  'not-atom': [rss('<item/>'), '<feed xmlns="http://purl.org/atom/ns#"/>', '<feed/>', '<html/>', '{"kind":"feed"}', ''],
  'over-limit': [inEntry('<div>'.repeat(2000))],
  'unread-entity': [`<!DOCTYPE feed [<!ENTITY x SYSTEM "x">]>${inFeed('<rights>&x;</rights>')}`],
  'misplaced-element': [
    inEntry('<subtitle/>'),
    inFeed('<content/>'),
    inPerson('<name/><url/>'),
    inTombstone('<title/>'),
    inFeed('<category term="t"><id/></category>'),
  ],
  'unknown-attribute': [link('target="_blank"')],
  'stray-text': [inFeed('text'), inEntry('text'), inTombstone('text')],
  'text-only': [inPerson('<name><b/></name>'), inFeed('<generator>g<b/></generator>')],
  'xml-lang': [link('xml:lang="en_US"')],
  'xml-base': [link('xml:base="a b"')],
  'feed-missing': [inFeed('').replace('<title>Feed a</title>', '')],
  'feed-repeated': [inFeed('<title>again</title>')],
  'feed-alternates': [inFeed('<link href="urn:1" type="a/b"/><link rel="alternate" href="urn:2" type="A/B"/>')],
  'feed-order': [inFeed(`${sound()}<rights/>`)],
  'entry-duplicate': [inFeed(sound() + sound().replace(day(1), '2026-01-01T01:00:00+01:00'))],
  'after-first-entry': [inFeed(sound() + tombstone('y', day(1))), inFeed(sound() + signature('rsa'))],
  'feed-self': [feed('a')],
  'feed-author': [authorless(inEntry(FULL_SOURCE))],
  'entry-missing': [inFeed(sound().replace(/<id>.*<\/id>/, ''))],
  'entry-repeated': [inEntry('<summary>again</summary>')],
  'entry-author': [authorless(inEntry('')), asRoot(sound())],
  'entry-alternates': [inEntry('<link href="urn:2"/>')],
  'entry-content-or-link': [inFeed(sound().replace('<link', '<link rel="via"'))],
  'entry-summary': ['<content type="a/b">AAAA</content>', '<content type="a/b" src="urn:c"/>'].map((extra) =>
    inFeed(entry('x', day(1), { extra })),
  ),
  'entry-text': [inFeed(entry('x')), inEntry('<content/>')],
  'tombstone-ref': [inTombstone('').replace(' ref="urn:e:x"', ''), inTombstone('').replace('urn:e:x', 'relative')],
  'tombstone-when': [
    inTombstone('').replace(/ when="[^"]*"/, ''),
    ...['2026-01-01t00:00:00z', '2026-02-30T00:00:00Z'].map((when) => inFeed(tombstone('x', when))),
  ],
  'tombstone-repeated': ['<at:by><name/></at:by>', '<at:comment/>', FULL_SOURCE].map((child) =>
    inTombstone(child + child),
  ),
  'tombstone-duplicate': [inFeed(tombstone('x', day(1)).repeat(2))],
  'tombstone-source': [asRoot(tombstone('x', day(1)))],
  date: [inEntry(`<published> ${day(1)}</published>`), inEntry('<published>2026-01-01</published>')],
  'id-iri': ['relative', 'urn:a b', '', 'http://a/%zz', 'http://a:port/'].map(withId),
  'id-normalised': ['HTTP://a/', 'http://A/', 'http://a', 'http://a:80/', 'http://a/./b', 'http://a/%7e'].map(withId),
  'id-scheme': ['tag:example.org:x', 'urn:uuid:1'].map(withId),
  'icon-iri': [inFeed('<icon>a b</icon>')],
  'logo-iri': [inFeed('<logo>{x}</logo>')],
  'text-type': [inFeed('<rights type="text/html"/>'), inTombstone('<at:comment type="TEXT"/>')],
  'text-children': [inFeed('<rights type="html"><b/></rights>'), inEntry('<content type="text/plain"><b/></content>')],
  'html-fragment': [inFeed('<rights type="html">&lt;body></rights>'), xhtml('<body/>')],
  'xhtml-div': [
    inFeed('<rights type="xhtml"><div/></rights>'),
    inFeed(`<rights type="xhtml">a<div xmlns="${XHTML}"/></rights>`),
  ],
  'xhtml-namespace': [xhtml('<p><b xmlns=""/></p>'), xhtml(`<b xmlns="${ATOM}"/>`)],
  'content-type': [
    inEntry('<content type="multipart/mixed">AAAA</content>'),
    inEntry('<content type="markdown">a</content>'),
  ],
  'content-src': [inEntry('<content type="a/b" src="a b"/>')],
  'content-src-empty': [inEntry('<content type="a/b" src="urn:c">a</content>')],
  'content-src-media-type': [inEntry('<content type="html" src="urn:c"/>')],
  'content-src-type': [inEntry('<content src="urn:c"/>')],
  'content-base64': ['AAA', 'A=AA', 'AA!A'].map((text) => inEntry(`<content type="a/b">${text}</content>`)),
  'content-xml-root': [inEntry('<content type="text/xml">text</content>')],
  'person-name': [inPerson(''), inTombstone('<at:by/>')],
  'person-repeated': [inPerson('<name/><name/>')],
  'person-uri': [inPerson('<name/><uri>a b</uri>')],
  'person-email': [inPerson('<name/><email>a@example.org (A)</email>')],
  'link-href': [inFeed('<link/>'), inTombstone('<link href="a#b#c"/>')],
  'link-rel': [link('rel=""'), link('rel="a/b"'), link('rel="a b"')],
  'link-type': [link('type="html"')],
  'link-hreflang': [link('hreflang=""')],
  'link-length': [link('length="-1"'), link('length="1k"')],
  'enclosure-length': [link('rel="enclosure"')],
  'category-term': [inFeed('<category/>')],
  'category-scheme': [inFeed('<category term="t" scheme="tags"/>')],
  'generator-uri': [inFeed('<generator uri="a b">g</generator>')],
  'generator-name': [inFeed('<generator/>')],
  'source-missing': [inEntry(FULL_SOURCE.replace('<title>S</title>', ''))],
  'source-repeated': [inEntry(FULL_SOURCE.replace('<title>', '<title/><title>'))],
  'signature-mac': [inFeed(signature('urn:hmac-sha1'))],
  'signature-source': [inEntry(signature('rsa'))],
};

const rulesBrokenBy = async (xml) => (await findings(xml)).map(({ rule }) => rule.name);

for (const { name } of Object.values(RULE_GROUPS).flatMap(Object.values)) {
  t.test(name, async (t) => {
    for (const xml of CASES[name]) t.same(await rulesBrokenBy(xml), [name], String(xml).slice(-90));
  });
}

t.test('sound documents have no findings', async (t) => {
  for (const xml of [
    xhtml('<svg xmlns="http://www.w3.org/2000/svg"><g xmlns=""/></svg>'),
    inEntry('<x:e xmlns:x="urn:x" a="1" xml:lang="?"><title/></x:e><content type="a/b"> AA==\n</content>'),
    inFeed(
      '<link href="" type="text/html; charset=&quot;utf-8&quot;" xml:lang=""/><link href="//[::1]:80/é?a:b" rel="urn:r"/>',
    ),
    inFeed(tombstone('x', day(1)) + tombstone('x', day(2)) + sound()),
    asRoot(tombstone('x', day(1), `<at:by><name>A</name></at:by><at:comment>c</at:comment>${FULL_SOURCE}`)),
  ]) {
    t.same(await rulesBrokenBy(xml), []);
  }
});

t.test('every finding is reported, at its element', async (t) => {
  const found = await findings(inFeed('\n  <link/>\n<rights>&</rights>\n <category/>'));
  t.same(
    found.map(({ line, column }) => [line, column]),
    [
      [2, 3],
      [3, 9],
      [4, 2],
    ],
  );
});
