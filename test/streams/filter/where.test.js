import t from 'tap';
import { filter } from '../../../dist/lib/index.js';
import { day, entry, feed } from '../../support/feeds.js';
import { titlesIn, transformed } from '../../support/library.js';
import { workshop } from '../../support/shell.js';

const XML = feed(
  'a',
  entry('a', day(1), {
    extra:
      '<summary>ad</summary><link rel="enclosure" href="urn:m" title="x)]; \'y\'.z"/><dc:x xmlns:dc="http://purl.org/dc/elements/1.1/" dc:k="v"/>',
  }) +
    entry('b', day(2), { extra: '<category term="c"/>' }) +
    entry('c', day(3), { extra: '<summary>news</summary>' }),
);
const kept = async (expression) => titlesIn(await transformed(XML, filter({ where: [expression] }))).join('');

t.test('expressions select what they mean', async (t) => {
  for (const [expression, titles] of [
    ['$.links[?@.rel == "enclosure"]', 'a'],
    ['$.links[? (@.rel == "enclosure") ]', 'a'],
    ['$.links[?(@.rel == "via") || (@.href == "urn:m")]', 'a'],
    [`$.links[?@.title == "x)]; 'y'.z"]`, 'a'],
    ['$.links[?!@.title]', 'abc'],
    ['$.links[?@.href.endsWith($.title)]', 'abc'],
    ['$.links[-1]', 'abc'],
    ['$.links[-2]', 'a'],
    ['$.links[ 5, -1 ].title', 'a'],
    ['$.links[1:]', 'a'],
    ['$.links[(@.length - 1)].title', 'a'],
    [`$['summary', "nothing"].value`, 'ac'],
    ['$.extensions[*].attributes["dc:k"]', 'a'],
    ['$..term', 'b'],
    ['$..[?(@.match(/^news$/))]', 'c'],
    ['$.links[?(@property == 1 && @path.includes("links"))]', 'a'],
    ['$.links[*].title^', 'a'],
    ['$.summary.value@string()', 'ac'],
    ['$', 'abc'],
    ['@.links[-1].rel == "enclosure"', 'a'],
    ['@.summary.value == "ad" || @.title == "b"', 'ab'],
    ['@.summary.value != "ad"', 'bc'],
    ['!@.summary.value.includes("ad")', 'bc'],
    ['/e/.test(@.summary.value)', 'c'],
    ['/./g.test(@.title)', 'abc'],
    ['["a", "c"].includes(@.title)', 'ac'],
    ['@.categories.length > 0', 'b'],
    ['@.constructor', ''],
  ]) {
    t.equal(await kept(expression), titles, expression);
  }
});

t.test('what would not be evaluated as meant is a usage error that says what to write', async (t) => {
  for (const [expression, message] of [
    ['.title == "a"', '@.title'],
    ['@title', '@.title'],
    ['@.title == a', '"a"'],
    ['$.links[?(@.rel == "x"]', 'add ")"'],
    ['$.links[0', 'add "]"'],
    ['@.title == "a', 'never closed'],
    ['@.title.contains("a")', 'includes'],
    ['$.links[?@.rel.startswith("a")]', 'startsWith'],
    ['@.links.pop()', 'no method'],
    ['@.links.some(l => l.rel)', 'no functions'],
    ['$.links[?length(@.rel) > 1]', '.length'],
    ['@.title =~ /a/', 'match'],
    ['@.title == /a/', 'match'],
    ['@.id && (@.title = "a")', '=='],
    ['@.title == "a" or @.id', '||'],
    ['"a"', '@.title'],
    ['$.links[@.rel == "x"]', '[?('],
    ['$.links[]', '[*]'],
    ['$.links.href', 'links[*].href'],
    ['$.title[?(@ == "a")]', '@.title =='],
    ['$[?(@.title == "a")]', 'write only'],
    ['@.links[?(@.rel)]', 'in a path'],
    ['@.links.href', 'a list has no field'],
    ['@.summary == "ad"', 'type, value'],
    ['@.summary.includes("ad")', 'type, value'],
    ['@.categories.includes("c")', '@.term'],
    ['$.categories[?(@ == "c")]', 'term'],
  ]) {
    const error = await kept(expression).catch((failure) => failure);
    t.same(
      [error.code, error.message?.replace(JSON.stringify(expression), '').includes(message)],
      ['usage', true],
      `${expression}: ${error}`,
    );
  }
});

t.test('such an error changes no file, even if only an entry shows it', async (t) => {
  const shop = workshop(t, { 'f.xml': XML });
  for (const expression of ['@.title.contains("a")', '@.summary == "ad"']) {
    t.same(
      [(await shop.sh(`atom-filter -k -w '${expression}' --in-place f.xml`)).status, shop.read('f.xml'), shop.list()],
      [2, XML, ['f.xml']],
    );
  }
});
