import { Readable } from 'node:stream';
import t from 'tap';
import * as exported from '../../dist/lib/index.js';
import { encrypt } from '../../dist/lib/library/crypto.js';
import { COMMANDS } from '../../dist/lib/cli/manual/commands.js';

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
    [{ category: 'boats', categories: ['bread'] }, ['Sails', 'Rye']],
    [{ id: 'urn:2' }, ['Rye']],
    [{ feed: 'harbour', author: 'ada' }, ['Sails']],
    [{ tag: 'none' }, []],
    [{ title: /^R/ }, ['Rye']],
    [{ grep: 'sails' }, ['Sails']],
    [{ title: 'sails', caseSensitive: true }, []],
    [{ title: 'sails', 'case-sensitive': true }, []],
    [{ where: '@.title == "Rye"' }, ['Rye']],
  ]) {
    t.same(await titlesAfter(filter(options)), titles, JSON.stringify(options));
  }
  t.same(await titlesAfter(applyTombstones({ id: 'urn:1' })), ['Rye']);
  t.same(await titlesAfter(merge({ 'limit-per-source': 1, dedupe: 'link' })), ['Sails']);
  const page = write(POSTS, { to: 'html', template: { text: '{{ vars.a }}' }, var: { a: 'b' } });
  t.equal((await Readable.from(page).toArray()).join(''), 'b');
  t.throws(() => filter({ title: '(' }), { code: 'usage' });
});

function warningsOf(call, options) {
  const warnings = [];
  try {
    call({ ...options, onWarning: (warning) => warnings.push(warning) })?.catch?.(() => {});
  } catch (error) {
    if (error.code !== 'usage' && !(error instanceof TypeError)) throw error;
  }
  return warnings.filter(({ code }) => code === 'unknown-option').map(({ message }) => message);
}

t.test('every function reports an unknown option', async (t) => {
  const streams = ['parse', 'serialize', 'filter', 'applyTombstones', 'injectSource', 'sanitize', 'diff', 'merge'];
  const calls = {
    ...Object.fromEntries(streams.map((name) => [name, library[name]])),
    read: (options) => read('', options),
    write: (options) => write([], options),
    validate: (options) => validate('', options),
    encrypt: (options) => encrypt('', options),
  };
  for (const [name, call] of Object.entries(calls))
    t.same(warningsOf(call, { colour: 1, unset: undefined }), [`${name}() has no option "colour"`]);
  t.match(warningsOf(filter, { catgory: 'a' }), [/did you mean "category"/]);
});

t.test('every flag that is not about files or messages is an option', async (t) => {
  const ofFiles = /^(into|files-from|dry-run|deleted-to|in-place|output|keep-going|quiet|verbose|help|version|no-.*)$/;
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
    const options = flags.filter((flag) => !ofFiles.test(flag) && !ofReadingAndWriting.includes(flag));
    t.same(warningsOf(library[name], Object.fromEntries(options.map((flag) => [flag, null]))), [], command);
  }
});
