import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { AtompipeError } from '../../base/diagnostics.js';

export interface Certificate {
  pem: string;
  key: KeyObject;
}

/** NIST SP 800-131A allows no fewer. */
const FEWEST_BITS = 2048;

/** Where a key is from, and whether it may be a short one. */
export interface KeyFile {
  file: string;
  allowsLegacy: boolean;
}

function rsaKey({ file, allowsLegacy }: KeyFile, what: string, load: () => KeyObject): KeyObject {
  let key: KeyObject;
  try {
    key = load();
  } catch {
    throw new AtompipeError('key', `this is not ${what}`, { file });
  }
  if (key.asymmetricKeyType !== 'rsa')
    throw new AtompipeError('key', `the key is ${key.asymmetricKeyType}; only RSA is supported`, { file });
  const bits = key.asymmetricKeyDetails?.modulusLength ?? 0;
  if (bits < FEWEST_BITS && !allowsLegacy) {
    const message = `the key has ${bits} bits, and fewer than ${FEWEST_BITS} are not safe; make a new one, or give --allow-legacy`;
    throw new AtompipeError('key', message, { file });
  }
  return key;
}

export function readPrivateKey(pem: string, from: KeyFile, passphrase?: string): KeyObject {
  const { file } = from;
  const isLocked = /BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(pem);
  if (isLocked && passphrase === undefined) {
    throw new AtompipeError('key', 'the key needs a passphrase: give --passphrase-file, or set ATOMPIPE_PASSPHRASE', {
      file,
    });
  }
  const what = isLocked ? 'a key that the passphrase opens' : 'a PEM private key';
  // With no passphrase given, OpenSSL would ask for one on the terminal, which hangs a cron job.
  return rsaKey(from, what, () => createPrivateKey({ key: pem, passphrase: passphrase ?? '' }));
}

/** Every certificate and public key in a PEM file. */
export function readCertificates(text: string, from: KeyFile): Certificate[] {
  const blocks = text.match(/-----BEGIN (CERTIFICATE|(?:RSA )?PUBLIC KEY)-----[^-]*-----END \1-----/g) ?? [''];
  return blocks.map((pem) => ({
    pem,
    key: rsaKey(from, 'a PEM certificate or public key', () => createPublicKey(pem)),
  }));
}
