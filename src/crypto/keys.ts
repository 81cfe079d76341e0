import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { AtompipeError } from '../diagnostics.js';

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

export function readPrivateKey(pem: string, file: string): KeyObject {
  // With no passphrase given, OpenSSL would ask for one on the terminal, which hangs a cron job.
  return rsaKey(file, 'a PEM private key without a passphrase', () => createPrivateKey({ key: pem, passphrase: '' }));
}

/** Every certificate and public key in a PEM file. */
export function readCertificates(text: string, file: string): Certificate[] {
  const blocks = text.match(/-----BEGIN (CERTIFICATE|(?:RSA )?PUBLIC KEY)-----[^-]*-----END \1-----/g) ?? [''];
  return blocks.map((pem) => ({
    pem,
    key: rsaKey(file, 'a PEM certificate or public key', () => createPublicKey(pem)),
  }));
}
