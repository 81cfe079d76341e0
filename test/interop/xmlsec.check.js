import t from 'tap';
import { DOCUMENTS } from '../support/crypto.js';
import { entry } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { read, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const XENC = 'http://www.w3.org/2001/04/xmlenc#';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const SHA256 = ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha256', `${XENC}sha256`];

const signatureTemplate = ([method, digest], c14n = EXCLUSIVE) =>
  `<Signature xmlns="${DSIG}"><SignedInfo><CanonicalizationMethod Algorithm="${c14n}"/><SignatureMethod Algorithm="${method}"/>` +
  `<Reference URI=""><Transforms><Transform Algorithm="${DSIG}enveloped-signature"/><Transform Algorithm="${c14n}"/></Transforms>` +
  `<DigestMethod Algorithm="${digest}"/><DigestValue/></Reference></SignedInfo><SignatureValue/><KeyInfo><X509Data/></KeyInfo></Signature>`;

const encryptionTemplate = (cipher) =>
  `<EncryptedData xmlns="${XENC}" Type="${XENC}Element"><EncryptionMethod Algorithm="${cipher}"/><KeyInfo xmlns="${DSIG}">` +
  `<EncryptedKey xmlns="${XENC}"><EncryptionMethod Algorithm="${XENC}rsa-oaep-mgf1p"/><CipherData><CipherValue/></CipherData></EncryptedKey>` +
  '</KeyInfo><CipherData><CipherValue/></CipherData></EncryptedData>';

const shop = workshop(t, DOCUMENTS);
for (const name of ['own', 'other']) {
  await shop.ok(`openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`);
}
const VERIFY = 'atom-crypto verify --cert own.pem';
const XMLSEC_VERIFY = 'xmlsec1 --verify --pubkey-cert-pem own.pem --trusted-pem own.pem';
const signedByXmlsec = (xml, template) =>
  shop.ok('xmlsec1 --sign --privkey-pem own.key,own.pem -', { input: xml.replace(/<\/[\w:-]+>\s*$/, `${template}$&`) });
const refuses = async (t, line, input, name) => fits(t, await shop.sh(line, { input }), { status: 1, out: '' }, name);

for (const [kind, xml] of Object.entries(DOCUMENTS)) {
  t.test(`${kind}: xmlsec1 verifies what we sign`, async (t) => {
    for (const flags of ['', '--cert own.pem']) {
      const input = await shop.ok(`atom-crypto sign --key own.key ${flags} ${kind}`);
      fits(t, await shop.sh(`${XMLSEC_VERIFY} -`, { input }), { status: 0 });
      fits(t, await shop.sh(`${XMLSEC_VERIFY} -`, { input: input.replace('urn:e:one', 'urn:e:onE') }), { status: 1 });
    }
  });

  t.test(`${kind}: we verify what xmlsec1 signs`, async (t) => {
    const input = await signedByXmlsec(
      `<?xml-stylesheet href="s.xsl"?>${xml.replace('<p>', '<p><?pi data?>')}`,
      signatureTemplate(SHA256),
    );
    t.same(titlesIn(await read(await shop.ok(VERIFY, { input }))), titlesIn(await read(xml)));
    await refuses(t, VERIFY, input.replace('urn:e:one', 'urn:e:onE'), 'one changed character');
    await refuses(t, 'atom-crypto verify --cert other.pem', input, "a wrong key, with the signer's in the document");

    const legacy = await signedByXmlsec(
      xml,
      signatureTemplate([`${DSIG}rsa-sha1`, `${DSIG}sha1`], 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315'),
    );
    await refuses(t, VERIFY, legacy, 'SHA-1');
    fits(t, await shop.sh(`${VERIFY} --allow-legacy`, { input: legacy }), { status: 0 });
  });

  t.test(`${kind}: encryption, both ways`, async (t) => {
    const expected = await read(xml);
    t.same(
      await read(
        await shop.ok(`atom-crypto encrypt --cert own.pem ${kind} | xmlsec1 --decrypt --privkey-pem own.key -`),
      ),
      expected,
    );
    for (const [cipher, size, warning] of [
      ['http://www.w3.org/2009/xmlenc11#aes256-gcm', 256, /^$/],
      [`${XENC}aes128-cbc`, 128, /no integrity/],
      [`${XENC}aes256-cbc`, 256, /no integrity/],
    ]) {
      shop.write('template.xml', encryptionTemplate(cipher));
      const input = await shop.ok(
        `xmlsec1 --encrypt --pubkey-cert-pem own.pem --session-key aes-${size} --xml-data ${kind} template.xml`,
      );
      const { out, err } = await shop.sh('atom-crypto decrypt --key own.key', { input });
      t.same(await read(out), expected, cipher);
      t.match(err, warning);
      await refuses(t, 'atom-crypto decrypt --key other.key', input, 'a wrong key');
    }
  });
}

t.test('xmlsec1 verifies each record of a merged feed in place', async (t) => {
  const input = await shop.ok(
    'atom-crypto sign --each --key own.key feed | atom2json | atom-merge --to atom --title Planet',
  );
  for (const n of [1, 2, 3]) {
    fits(t, await shop.sh(`${XMLSEC_VERIFY} --node-xpath '(//*[local-name()="Signature"])[${n}]' -`, { input }), {
      status: 0,
    });
  }
  await refuses(t, VERIFY, input.replace('</feed>', `${entry('added')}</feed>`), 'an added unsigned entry');
});

t.test('an entry that xmlsec1 signed still verifies in a merged feed', async (t) => {
  const input = await signedByXmlsec(DOCUMENTS.entry, signatureTemplate(SHA256));
  t.same(titlesIn(await read(await shop.ok(`atom-merge --title Planet | ${VERIFY}`, { input }))), ['one']);
});

t.test('a sound signature that we cannot check is verified or called unsupported, never changed', async (t) => {
  const more = 'http://www.w3.org/2001/04/xmldsig-more#';
  const inclusive = signatureTemplate(SHA256, 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315').replace(
    'URI=""',
    'URI="#e"',
  );
  const inEntry = DOCUMENTS.feed
    .replace(/<entry>(?=<id>urn:e:two)(.*?)<\/entry>/, `<entry xml:id="e">$1${inclusive}</entry>`)
    .replace(/<at:deleted-entry.*?<\/entry>/s, '');
  for (const [name, input] of Object.entries({
    'SHA-384': await signedByXmlsec(DOCUMENTS.feed, signatureTemplate([`${more}rsa-sha384`, `${more}sha384`])),
    'C14N 1.1': await signedByXmlsec(DOCUMENTS.feed, signatureTemplate(SHA256, 'http://www.w3.org/2006/12/xml-c14n11')),
    XPointer: await signedByXmlsec(DOCUMENTS.feed, signatureTemplate(SHA256).replace('URI=""', 'URI="#xpointer(/)"')),
    inclusive: await signedByXmlsec(inEntry, ''),
  })) {
    t.match(await shop.sh(VERIFY, { input }), { status: 1, out: /^$/, err: /^(?!.*changed).*is unsupported/s }, name);
  }
});
