import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import t from 'tap';
import { decodeWindows1252 } from '../../../dist/lib/base/documents/utf8-decoder.js';
import { day, entry, feed } from '../../support/feeds.js';
import { fits } from '../../support/fits.js';
import { attempt, outcome, read, titlesIn } from '../../support/library.js';

const document = (title) => feed('a', entry('x', day(1), { title }));
const declared = (name, title, actual = name) =>
  iconv.encode(`<?xml version="1.0"\n encoding='${name}'?>${document(title)}`, actual);
const line = (title) => `${JSON.stringify({ kind: 'entry', title })}\r\n\r\n`;

const SAMPLES = [
  ...['utf8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'].flatMap((name) =>
    [true, false].flatMap((addBOM) => [
      [`${name}, mark: ${addBOM}`, iconv.encode(document('東🚀㸾'), name, { addBOM }), '東🚀㸾'],
      [`${name} JSON, mark: ${addBOM}`, iconv.encode(line('東}🚀'), name, { addBOM }), '東}🚀'],
    ]),
  ),
  ['Shift_JIS', declared('Shift_JIS', '東京'), '東京'],
  ['KOI8-R', declared('KOI8-R', 'да'), 'да'],
  ['Latin-1 that is windows-1252', declared('ISO-8859-1', '“5 €”', 'cp1252'), '“5 €”'],
  ['UTF-8 that is windows-1252', declared('utf-8', 'café’s', 'cp1252'), 'café’s'],
  ['UTF-16 that is UTF-8', declared('utf-16', 'é', 'utf8'), 'é'],
];

t.test('each encoding, alone and gzipped', async (t) => {
  for (const [name, bytes, title] of SAMPLES) {
    t.same(titlesIn(await read(bytes)), [title], name);
    t.same(titlesIn(await read(gzipSync(bytes))), [title], `${name}, gzipped`);
  }
});

t.test('any document after any other', async (t) => {
  const wrong = [];
  for (const [firstName, first, firstTitle] of SAMPLES) {
    for (const [secondName, second, secondTitle] of SAMPLES) {
      const { records = [] } = await outcome([Buffer.concat([first, second])]);
      if (titlesIn(records).join() !== [firstTitle, secondTitle].join()) wrong.push(`${firstName} + ${secondName}`);
    }
  }
  t.same(wrong, []);
});

t.test('all in one input, a byte at a time', async (t) => {
  const bytes = Buffer.concat(SAMPLES.map((sample) => sample[1]));
  const whole = await outcome([bytes]);
  t.same(
    titlesIn(whole.records),
    SAMPLES.map((sample) => sample[2]),
  );
  t.same(await outcome(Array.from(bytes, (byte) => Buffer.of(byte))), whole);
});

t.test('one bad byte does not spoil the UTF-8 around it', async (t) => {
  const [before, after] = document('東|é').split('|');
  const bytes = Buffer.concat([Buffer.from(before), Buffer.of(0x93), Buffer.from(after)]);
  fits(t, await attempt(bytes), { records: [{}, { title: '東“é' }], warnings: [{ code: 'encoding' }] });
  t.equal((await attempt(bytes, { strict: true })).error.code, 'encoding');
});

t.test('the given encoding beats the declaration, and a mark beats both', async (t) => {
  t.same(titlesIn(await read(declared('utf-8', 'да', 'koi8-r'), { encoding: 'koi8-r' })), ['да']);
  t.same(titlesIn(await read(`\uFEFF${document('да')}`, { encoding: 'koi8-r' })), ['да']);
});

t.test('gzip: several members are read; a cut or trailing data is an error', async (t) => {
  const zipped = gzipSync(document('z'));
  t.same(titlesIn(await read(Buffer.concat([Buffer.from(document('p')), zipped, zipped]))), ['p', 'z', 'z']);
  t.equal((await attempt(zipped.subarray(0, -3))).error.code, 'truncated');
  t.equal((await attempt(Buffer.concat([zipped, Buffer.from(document('p'))]))).error.code, 'gzip');
});

t.test('a label means what it means to browsers', async (t) => {
  for (const [label, actual, title] of [
    ['cp819', 'cp1252', '“x”'],
    ['iso-8859-9', 'cp1254', '“ğ”'],
    ['tis-620', 'cp874', 'ก…'],
    ['gb2312', 'gb18030', '镕🚀'],
    ['ks_c_5601-1987', 'cp949', '똠'],
    ['x-mac-cyrillic', 'maccyrillic', 'да'],
    ['unicode-1-1-utf-8', 'utf8', 'é'],
    ['cp437', 'cp437', 'é░'],
    ['cesu-8', 'cesu8', '🚀'],
  ]) {
    t.same(titlesIn(await read(declared(label, title, actual), { strict: true })), [title], label);
  }
  t.same(titlesIn(await read(declared('ISO-2022-JP', '\x1B$BEl5~\x1B(B', 'ascii'))), ['東京']);
});

t.test('no label crashes', async (t) => {
  for (const label of [...Object.keys(iconv.encodings), 'constructor', '__proto__', '-', 'replacement']) {
    await attempt(declared(label, 'é', 'latin1'));
  }
  t.ok(Object.keys(iconv.encodings).length > 400);
});

t.test('Latin-1 stays Latin-1 where it happens to be UTF-8, wherever the chunks end', async (t) => {
  const latin = (...titles) => [
    iconv.encode(feed('a', titles.map((title) => entry('x', day(1), { title })).join('')), 'cp1252'),
    titles,
  ];
  for (const [bytes, titles] of [
    latin('départ retardé\u00A0»'),
    latin('retardé\u00A0»', 'où'),
    latin('Fuß“', 'schön'),
    [Buffer.from(document('abc頻')), ['abc頻']],
    [Buffer.concat([Buffer.of(0x3c, 0x21, 0x2d, 0x2d, 0xe9), Buffer.from(`-->${document('лес')}`)]), ['лес']],
  ]) {
    t.same(titlesIn(await read(bytes)), titles);
    t.same(titlesIn((await outcome(Array.from(bytes, (byte) => Buffer.of(byte)))).records), titles);
  }
});

t.test('half a surrogate pair is never passed on', async (t) => {
  for (const name of ['utf-16le', 'utf-16be', 'utf-32le']) {
    t.same(titlesIn(await read(iconv.encode(document('a\uD83Db'), name, { addBOM: true }))), ['a\uFFFDb'], name);
  }
  const [record] = await read('{"kind":"entry","title":"a\\ud83d","own":{"\\udc00k":["\\ud83d"]}}');
  t.same([record.title, record.own], ['a', { k: [''] }]);
});

t.test('JSON that is not UTF-8 is blamed on its encoding, at its line', async (t) => {
  const bytes = iconv.encode(line('a') + line('表') + line('b'), 'shift_jis');
  t.match((await attempt(bytes)).error, { code: 'encoding', line: 3, message: /not UTF-8.*--encoding/ });
  t.same(titlesIn(await read(bytes, { encoding: 'shift_jis' })), ['a', '表', 'b']);
  t.match((await attempt(iconv.encode(line('a') + line('é'), 'latin1'))).warnings, [
    { line: 3, message: /--encoding/ },
  ]);
});

t.test('our windows-1252 is that of iconv-lite, with its gaps filled', async (t) => {
  const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const wanted = iconv.decode(bytes, 'windows-1252').replaceAll('\uFFFD', (_, index) => String.fromCharCode(index));
  t.equal(decodeWindows1252(bytes), wanted);
});
