import t from 'tap';
import { day } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { attempt, entriesIn, firstEntry, read, titlesIn, write } from '../support/library.js';

const line = (fields) => `${JSON.stringify({ kind: 'entry', ...fields })}\n`;
const rewritten = async (records, options) => read(await write(records, { now: day(7), ...options }), { strict: true });

t.test('every layout of JSON', async (t) => {
  const records = ['a"}', 'b\\'].map((title) => ({ kind: 'entry', title }));
  for (const text of [
    records.map((record) => JSON.stringify(record, null, 2)).join('\n'),
    records.map((record) => JSON.stringify(record)).join(''),
    JSON.stringify(records, null, 1),
    JSON.stringify({ kind: 'feed', entries: records }),
  ]) {
    t.same(titlesIn(await read(text)), ['a"}', 'b\\']);
  }
});

t.test('shorthand', async (t) => {
  fits(
    t,
    await firstEntry(
      line({ url: 'urn:u', author: 'A', timestamp: 86400, summary: 's', categories: ['c'], rights: null }),
    ),
    {
      ...{ links: [{ href: 'urn:u', rel: 'alternate' }], authors: [{ name: 'A' }], updated: '1970-01-02T00:00:00Z' },
      ...{ summary: { type: 'text', value: 's' }, categories: [{ term: 'c' }], rights: undefined },
    },
  );
});

t.test('errors name the line and the field', async (t) => {
  for (const [text, message] of [
    [line({ links: [{ href: 1 }] }), /^\.links\[0\]\.href must be a string, not a number/],
    [line({ summary: { type: 'markdown' } }), /^\.summary\.type/],
    [line({ content: { type: 'xhtml', value: '</div></content><x>' } }), /^\.content\.value is not well-formed/],
    [line({ content: { type: 'xhtml', value: '</value><value>' } }), /^\.content\.value is not well-formed/],
    [line({ content: { type: 'text/xml', value: '<p:a/>' } }), /never declared/],
    [line({ extensions: [{ name: 'a b="1"' }] }), /not an XML name/],
    [line({ extensions: [{ name: 'p:a' }] }), /does not bind/],
    [line({ attributes: { xmlns: 'urn:x' } }), /cannot declare/],
    [line({ links: [{ href: 'a', attributes: { href: 'b' } }] }), /field of its own/],
    [line({ kind: 'entyr' }), /^\.kind/],
    [line({ kind: 'error', message: 'boom' }), /earlier command failed: boom/],
    ['{"kind":"entry",}\n', /not valid JSON/],
    ['{"kind":"entry"', /cut off/],
    ['\0\0\0\0\0{}', /expected a JSON object/],
    ['\f{}', /expected a JSON object/],
    ['"title"\n', /expected a JSON object/],
  ]) {
    t.match((await attempt(line({}) + text)).error, { line: 2, message }, JSON.stringify(text));
  }
});

t.test('an unknown key gets a guess only if it is a near miss', async (t) => {
  const { warnings } = await attempt(line({ titel: 'x', status: 1, message: 2, id: 'urn:a' }));
  t.same(
    warnings.map(({ message }) => message.split('; ')[1]),
    ['did you mean "title"?', undefined, undefined],
  );
});

t.test('titleMarkup is written only while it matches the title', async (t) => {
  const titleMarkup = { type: 'html', value: '<b>old</b>' };
  const [kept, edited] = entriesIn(
    await rewritten([
      { title: 'old', titleMarkup },
      { title: 'new', titleMarkup },
    ]),
  );
  t.same([kept.titleMarkup, edited.titleMarkup, edited.title], [titleMarkup, undefined, 'new']);
});

t.test('the writer supplies what Atom requires', async (t) => {
  t.match(await rewritten([{ content: { src: 'urn:c' } }, { title: 'b', published: day(2) }], { title: 'T' }), [
    { id: /^urn:uuid:/, updated: day(2) },
    { id: /^urn:uuid:/, updated: day(2), author: 'T', summary: { type: 'text' } },
    { updated: day(2), content: { type: 'text' } },
  ]);
  fits(t, await rewritten([{ kind: 'entry' }], { self: 'urn:self' }), [
    { id: 'urn:self', title: '', updated: day(7) },
    { author: 'Unknown' },
  ]);
  const idUnder = async (id) => (await rewritten([{ kind: 'feed', id: 'urn:own' }, { title: 'a' }], { id }))[1].id;
  t.equal(await idUnder('urn:one'), await idUnder('urn:two'), "an entry's id never depends on --id");
});

t.test('what cannot be written is quoted in a warning', async (t) => {
  const messages = [];
  const records = [
    { title: 'a\0b', updated: 'soon', published: 'once' },
    { ref: 'urn:r', when: 'never' },
  ];
  fits(t, await rewritten(records, { onWarning: ({ message }) => messages.push(message) }), [
    {},
    { title: 'ab', updated: day(7), published: undefined },
  ]);
  for (const quoted of ['"soon"', '"once"', '"never"', 'U+0000']) t.match(messages.join(), quoted);
});

t.test('when output is held, tombstones and trailers go first', async (t) => {
  const records = [
    { kind: 'feed' },
    { title: 'a' },
    { ref: 'urn:r', when: day(1) },
    { kind: 'feed-trailer', rights: 'r' },
  ];
  fits(t, await rewritten(records), [{ rights: { value: 'r' } }, { kind: 'deleted-entry' }, { kind: 'entry' }]);
});

t.test('a second feed is an error', (t) => t.rejects(write([{ kind: 'feed' }, { kind: 'feed' }]), /atom-merge/));

t.test('an object with no known key is an error', async (t) => {
  for (const record of [{ message: 'rate limit' }, {}, { entries: [{ error: 1 }] }]) {
    await t.rejects(write([record]), { code: 'bad-record', message: /no key of an entry/ });
  }
});

t.test("other formats' keys get the right suggestion", async (t) => {
  const { warnings } = await attempt(line({ id: 'urn:a', body: '', pubDate: '', links: [{ url: '' }] }));
  t.same(
    warnings.map(({ message }) => /mean "(\w+)"/.exec(message)[1]),
    ['content', 'published', 'href'],
  );
});
