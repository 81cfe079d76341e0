import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
import { attempt, outcome, read, titlesIn } from '../support/library.js';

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
  t.has(await attempt(bytes), { records: [{}, { title: '東“é' }], warnings: [{ code: 'encoding' }] });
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
