import t from 'tap';
import { decrypt, encrypt, sign, verify } from '../../dist/lib/library/crypto.js';
import { DOCUMENTS, keyFiles } from '../support/crypto.js';
import { read, titlesIn } from '../support/library.js';

const { 'own.key': key, 'own.pem': cert } = keyFiles('own');

t.test('sign, encrypt, decrypt and verify', async (t) => {
  const sent = await encrypt(await sign(DOCUMENTS.feed, { key }), { cert: [Buffer.from(cert)] });
  t.same(titlesIn(await read(await verify(await decrypt(Buffer.from(sent), { key }), { cert }))), ['one', 'two']);
  await t.rejects(verify(DOCUMENTS.feed, { cert }), { code: 'signature' });
  await t.rejects(encrypt(DOCUMENTS.feed, { cert: [] }), { code: 'usage' });
});

t.test('a forged record fails the whole, unless told to go on', async (t) => {
  const forged = (await sign(DOCUMENTS.feed, { key, each: true })).replace('>two<', '>2<');
  await t.rejects(verify(forged, { cert }), { code: 'signature' });
  const codes = [];
  const kept = await verify(forged, { cert, keepGoing: true, onWarning: ({ code }) => codes.push(code) });
  t.same([titlesIn(await read(kept)), codes], [['one'], ['signature', 'feed-not-signed']]);
});
