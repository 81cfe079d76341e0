import { createPrivateKey } from 'node:crypto';
import t from 'tap';
import { DOCUMENTS, keyFiles } from '../../support/crypto.js';
import { asRoot, day, entry, feed, rss, source, tombstone } from '../../support/feeds.js';
import { errorsIn, read, refsIn, titlesIn } from '../../support/library.js';
import { workshop } from '../../support/shell.js';

const shop = workshop(t, { ...DOCUMENTS, ...keyFiles('own'), ...keyFiles('other') });
const VERIFY = 'atom-crypto verify --cert own.pem';
const refuses = async (t, line, input, err) =>
  t.match(await shop.sh(line, { input }), { status: 1, out: /^$/, err }, String(err));
const withoutIds = (records) => records.map(({ attributes, ...record }) => record);

for (const [kind, xml] of Object.entries(DOCUMENTS)) {
  t.test(`${kind}: sign and verify`, async (t) => {
    const signed = await shop.ok(`atom-crypto sign --key own.key ${kind}`);
    t.same(await errorsIn(signed), []);
    const verified = await shop.ok(`${VERIFY} --cert other.pem`, { input: signed });
    t.same(withoutIds(await read(verified)), withoutIds(await read(xml)));
    await refuses(t, VERIFY, signed.replace('urn:e:one', 'urn:e:onE'), /does not verify/);
    await refuses(t, 'atom-crypto verify --cert other.pem', signed, /does not verify/);
    await refuses(t, VERIFY, xml, /is not signed/);
  });

  t.test(`${kind}: encrypt and decrypt`, async (t) => {
    const encrypted = await shop.ok(`atom-crypto encrypt --cert other.pem --cert own.pem ${kind}`);
    t.notMatch(encrypted, 'urn:e:one');
    t.equal(
      (await shop.ok('atom-crypto decrypt --key own.key', { input: encrypted })).split('?>')[1].trim(),
      xml.trim(),
    );
    t.match(await shop.sh('atom-filter', { input: encrypted }), { status: 1, err: /atom-crypto decrypt/ });
  });
}

t.test('every failure to decrypt gives one message', async (t) => {
  const encrypted = await shop.ok('atom-crypto encrypt --cert own.pem', { input: rss('') });
  const flipped = encrypted.replace(
    /(.*<CipherValue>.{30})(.)/s,
    (_, start, digit) => start + (digit === 'A' ? 'B' : 'A'),
  );
  const asCbc = encrypted.replace('aes256-gcm', 'aes256-cbc');
  const attempts = [
    ['other', encrypted],
    ['own', flipped],
    ['own', asCbc],
    ['own', encrypted.replace('rsa-oaep-mgf1p', 'rsa-1_5')],
  ];
  const results = await Promise.all(
    attempts.map(([key, input]) => shop.sh(`atom-crypto decrypt --key ${key}.key`, { input })),
  );
  t.match(results[0], { status: 1, out: /^$/, err: /cannot decrypt/ });
  for (const result of results) t.same(result, results[0]);
});

t.test('records signed one by one', async (t) => {
  const signed = await shop.ok('atom-crypto sign --each --key own.key feed');
  shop.write('each.xml', signed);
  shop.write(
    'second.xml',
    await shop.ok('atom-crypto sign --each --key own.key', { input: feed('b', entry('three', day(3))) }),
  );
  t.same(await errorsIn(signed), []);

  for (const line of [
    'atom2json each.xml | json2atom',
    'atom-filter --title o each.xml',
    'atom-prune each.xml',
    'atom-source each.xml',
    'atom-merge each.xml second.xml | atom-filter -v --title three',
    'atom-merge --into arc.xml each.xml second.xml; atom-merge --into arc.xml each.xml; atom-filter -v --title three arc.xml',
    'atom-crypto encrypt --cert own.pem each.xml | atom-crypto decrypt --key own.key',
  ]) {
    const { status, out, err } = await shop.sh(`${line} | ${VERIFY}`);
    t.match([status, err], [0, /^[^\n]*not the feed's own metadata[^\n]*\n$/], line);
    const records = await read(out);
    t.same([titlesIn(records), refsIn(records), records.at(-1).lang], [['one', 'two'], ['urn:e:gone'], 'en']);
  }

  const forged = signed
    .replace('<title>Feed a', '<title>Forged')
    .replace('</feed>', `${entry('added')}${asRoot(tombstone('one', day(9), source('a')))}</feed>`);
  await refuses(t, VERIFY, forged, /"urn:e:added" is not signed.*tombstone for "urn:e:one" is not signed/s);
  const kept = await shop.sh(`${VERIFY} -k`, { input: forged });
  t.same([kept.status, /Forged|added/.test(kept.out), refsIn(await read(kept.out))], [3, false, ['urn:e:gone']]);

  const edited = await shop.sh(`atom2json each.xml | sed 's/"title":"two"/"title":"2"/' | json2atom`);
  t.match(edited.err, /signature of urn:e:two .* removed/);
  await refuses(t, VERIFY, edited.out, /"urn:e:two" is not signed/);
});

t.test('a signature on a feed covers signed entries too, and is removed by other tools', async (t) => {
  const signed = await shop.ok('atom-crypto sign --each --key other.key feed | atom-crypto sign --key own.key');
  t.same(titlesIn(await read(await shop.ok(`${VERIFY} | atom-crypto verify --cert other.pem`, { input: signed }))), [
    'one',
    'two',
  ]);
  await refuses(t, VERIFY, signed.replace('</feed>', `${entry('added')}</feed>`), /the feed does not verify/);
  t.match(await shop.sh('atom-filter', { input: signed }), { status: 0, err: /signature of the feed .* removed/ });
});

t.test('a signature counts only for the element that it covers', async (t) => {
  const signed = (await shop.ok('atom-crypto sign --key own.key entry')).split('?>')[1];
  const [signature] = /<ds:Signature.*<\/ds:Signature>/s.exec(signed);
  const [id] = /xml:id="[^"]*"/.exec(signed);
  const wrapped = (attributes) =>
    `<entry xmlns="http://www.w3.org/2005/Atom" ${attributes}><title>fake</title><w xmlns="urn:w">${signed.replace(signature, '')}</w>${signature}</entry>`;
  await refuses(t, VERIFY, wrapped(''), /does not verify/);
  await refuses(t, VERIFY, wrapped(id), /does not verify/);
  await refuses(t, VERIFY, signed.replace('rsa-sha256', 'hmac-sha256'), /MAC/);
  const injected = await shop.ok(VERIFY, {
    input: signed.replace('</ds:Signature>', '<ds:Object>smuggled</ds:Object>$&'),
  });
  t.notMatch(injected, 'smuggled');
});

t.test('limits and keys', async (t) => {
  await refuses(t, `head -c 34000000 /dev/zero | ${VERIFY} || exit 1`, '', /32 MiB/);
  await refuses(t, 'atom-crypto sign --key own.pem feed', '', /own\.pem: this is not a PEM private key/);
  await refuses(t, 'atom-crypto sign --key own.key --cert other.pem feed', '', /not that of the key/);
});

t.test('a key with a passphrase', async (t) => {
  const key = createPrivateKey(shop.read('own.key'));
  shop.write('phrase', 'open sesame\r\nnot this\n');
  for (const type of ['pkcs8', 'pkcs1']) {
    shop.write('locked.key', key.export({ type, format: 'pem', cipher: 'aes-256-cbc', passphrase: 'open sesame' }));
    const sign = 'atom-crypto sign --key locked.key entry';
    for (const line of [`${sign} --passphrase-file phrase`, `ATOMPIPE_PASSPHRASE='open sesame' ${sign}`]) {
      t.same(titlesIn(await read(await shop.ok(`${line} | ${VERIFY}`))), ['one']);
    }
    await refuses(t, sign, '', /needs a passphrase/);
    await refuses(t, `ATOMPIPE_PASSPHRASE=no ${sign}`, '', /not a key that the passphrase opens/);
  }
});

t.test('OAEP that masks with another hash than it digests with is called unsupported', async (t) => {
  const digest = '<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>';
  const encrypted = (await shop.ok('atom-crypto encrypt --cert own.pem entry')).replace(
    'mgf1p"/>',
    `mgf1p">${digest}</EncryptionMethod>`,
  );
  await refuses(t, 'atom-crypto decrypt --key own.key', encrypted, /sha256 and masks with sha1 is unsupported/);
});
