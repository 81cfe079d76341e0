import { Readable } from 'node:stream';
import t from 'tap';
import { COMMANDS } from '../../dist/lib/cli/manual/commands.js';
import * as exported from '../../dist/lib/index.js';
import { encrypt } from '../../dist/lib/library/crypto.js';

const library = { ...exported };
const { applyTombstones, filter, merge, read, validate, write } = library;
const POSTS = [
  { kind: 'feed', id: 'urn:f', title: 'Harbour' },
  { id: 'urn:1', title: 'Sails', categories: ['boats'], authors: ['Ada'], updated: '2026-01-02T00:00:00Z' },
  { id: 'urn:2', title: 'Rye', categories: ['bread'], authors: ['Bo'], updated: '2026-01-01T00:00:00Z' },
];
const titlesAfter = async (stream) =>
  (await Readable.from(POSTS).pipe(stream).toArray()).filter(({ kind }) => kind === 'entry').map(({ title }) => title);

t.test("an option under its flag's name takes one value or a list", async (t) => {
  for (const [options, titles] of [
    [{ category: 'boats' }, ['Sails']],
    [{ category: ['bread'] }, ['Rye']],
    [{ category: ['boats', 'bread'] }, ['Sails', 'Rye']],
    [{ id: 'urn:2' }, ['Rye']],
    [{ feed: 'harbour', author: 'ada' }, ['Sails']],
    [{ tag: 'none' }, []],
    [{ title: /^R/ }, ['Rye']],
    [{ grep: 'sails' }, ['Sails']],
    [{ title: 'sails', caseSensitive: true }, []],
    [{ since: '30h', now: new Date('2026-01-03T00:00:00Z') }, ['Sails']],
    [{ until: '2026-01-02' }, ['Rye']],
    [{ where: '@.title == "Rye"' }, ['Rye']],
  ]) {
    t.same(await titlesAfter(filter(options)), titles, JSON.stringify(options));
  }
  t.same(await titlesAfter(applyTombstones({ id: 'urn:1' })), ['Rye']);
  t.same(await titlesAfter(merge({ limitPerSource: 1, dedupe: 'link' })), ['Sails']);
  const page = write(POSTS, { to: 'html', template: { text: '{{ vars.a }}' }, var: { a: 'b' } });
  t.equal((await Readable.from(page).toArray()).join(''), 'b');
  t.throws(() => filter({ title: '(' }), { code: 'usage' });
});

/** What a call says of an unknown option. */
async function refusalOf(call, options) {
  try {
    await call(options);
  } catch (error) {
    if (/has no option/.test(error.message)) return error.message;
  }
}

t.test('every function refuses an unknown option', async (t) => {
  const streams = ['parse', 'serialize', 'filter', 'applyTombstones', 'injectSource', 'sanitize', 'diff', 'merge'];
  const calls = {
    ...Object.fromEntries(streams.map((name) => [name, library[name]])),
    read: (options) => read('', options),
    write: (options) => write([], options),
    validate: (options) => validate('', options),
    encrypt: (options) => encrypt('', options),
  };
  for (const [name, call] of Object.entries(calls))
    t.match(await refusalOf(call, { unset: undefined, colour: 1 }), `${name}() has no option "colour"; it takes `);
  for (const [wrong, right] of Object.entries({
    catgory: 'category',
    categories: 'category',
    ids: 'id',
    titles: 'title',
    'case-sensitive': 'caseSensitive',
    'not-in': 'notIn',
  }))
    t.throws(() => filter({ [wrong]: 'a' }), { code: 'usage', message: new RegExp(`did you mean "${right}"\\?$`) });
  t.throws(() => write([], { vars: {} }), { message: /did you mean "var"/ });
  t.throws(() => filter({ since: 'soon' }), { code: 'usage', message: /an age such as 7d/ });
});

t.test('every flag that is not about files or messages is an option', async (t) => {
  const ofFiles =
    /^(into|files-from|dry-run|exit-code|deleted-to|in-place|output|keep-going|quiet|verbose|help|version|no-.*)$/;
  const ofReadingAndWriting = ['to', 'base', 'encoding', 'strict', 'max-record-size'];
  for (const [command, name] of Object.entries({
    'atom-filter': 'filter',
    'atom-prune': 'applyTombstones',
    'atom-source': 'injectSource',
    'atom-sanitize': 'sanitize',
    'atom-diff': 'diff',
    'atom-merge': 'merge',
    'atom-format': 'serialize',
    json2atom: 'serialize',
  })) {
    const flags = COMMANDS.find(({ name }) => name === command).flags.map(({ name }) => name);
    const needsFile = (flag) => ofFiles.test(flag) || (command === 'json2atom' && flag === 'limit');
    const options = flags.filter((flag) => !needsFile(flag) && !ofReadingAndWriting.includes(flag));
    const given = options.map((flag) => [flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()), null]);
    t.equal(await refusalOf(library[name], Object.fromEntries(given)), undefined, command);
  }
});
