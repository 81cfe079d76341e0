import { generateKeyPairSync } from 'node:crypto';
import { statSync } from 'node:fs';
import t from 'tap';
import { encrypt, sign, verify } from '../../../dist/lib/library/crypto.js';
import { DOCUMENTS, keyFiles } from '../../support/crypto.js';
import { workshop } from '../../support/shell.js';

t.test('a short key needs allowLegacy', async (t) => {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const [key, cert] = [
    privateKey.export({ type: 'pkcs8', format: 'pem' }),
    publicKey.export({ type: 'spki', format: 'pem' }),
  ];
  const signed = await sign(DOCUMENTS.entry, { key, allowLegacy: true });
  t.match(await verify(signed, { cert, allowLegacy: true }), '<entry');
  for (const call of [
    () => sign(DOCUMENTS.entry, { key }),
    () => verify(signed, { cert }),
    () => encrypt(signed, { cert }),
  ])
    await t.rejects(call, { code: 'key', message: /1024 bits/ });
});

t.test('a decrypted file is for its owner, even if it replaces another', async (t) => {
  const keys = keyFiles('own');
  const shop = workshop(t, {
    ...keys,
    secret: await encrypt(DOCUMENTS.entry, { cert: keys['own.pem'] }),
    plain: 'old',
  });
  await shop.ok('chmod 644 plain; atom-crypto decrypt --key own.key -o plain secret');
  t.equal(statSync(shop.path('plain')).mode & 0o777, 0o600);
});
