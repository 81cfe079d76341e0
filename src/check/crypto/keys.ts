import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { AtompipeError } from '../../base/diagnostics.js';

export interface Certificate {
  pem: string;
  key: KeyObject;
}

function rsaKey(file: string, what: string, load: () => KeyObject): KeyObject {
  let key: KeyObject;
  try {
    key = load();
  } catch {
    throw new AtompipeError('key', `this is not ${what}`, { file });
  }
  if (key.asymmetricKeyType !== 'rsa')
    throw new AtompipeError('key', `the key is ${key.asymmetricKeyType}; only RSA is supported`, { file });
  return key;
}

export function readPrivateKey(pem: string, file: string, passphrase?: string): KeyObject {
  const isLocked = /BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(pem);
  if (isLocked && passphrase === undefined) {
    throw new AtompipeError('key', 'the key needs a passphrase: give --passphrase-file, or set ATOMPIPE_PASSPHRASE', {
      file,
    });
  }
  const what = isLocked ? 'a key that the passphrase opens' : 'a PEM private key';
  // With no passphrase given, OpenSSL would ask for one on the terminal, which hangs a cron job.
  return rsaKey(file, what, () => createPrivateKey({ key: pem, passphrase: passphrase ?? '' }));
}

/** Every certificate and public key in a PEM file. */
export function readCertificates(text: string, file: string): Certificate[] {
  const blocks = text.match(/-----BEGIN (CERTIFICATE|(?:RSA )?PUBLIC KEY)-----[^-]*-----END \1-----/g) ?? [''];
  return blocks.map((pem) => ({
    pem,
    key: rsaKey(file, 'a PEM certificate or public key', () => createPublicKey(pem)),
  }));
}
