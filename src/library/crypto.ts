/// <reference types="node" preserve="true" />
// `atompipe/crypto`: what atom-crypto does. Each function takes one document, and gives one as text.

import { usageError } from '../base/diagnostics.js';
import {
  decryptDocument,
  encryptDocument,
  type Request,
  signDocument,
  verifyDocument,
} from '../check/crypto/actions.js';
import { type Certificate, readCertificates, readPrivateKey } from '../check/crypto/keys.js';
import { MAX_DOCUMENT_SIZE, MAX_ENCRYPTED_SIZE, tooLarge } from '../check/crypto/whole-document.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import type { Time } from '../model/options.js';
import { type Input, wholeOf } from './input.js';
import { PARSE } from './option-tables.js';
import { knownOptions, type OptionTable } from './options.js';

/** The text of a PEM file. */
export type Pem = string | Uint8Array;

export interface CryptoOptions extends ParseOptions {
  /** The date to use where a required one is missing. */
  now?: Time;
  /** Accept RSA keys under 2,048 bits, and signatures made with SHA-1. */
  allowLegacy?: boolean;
}

export interface DecryptOptions extends CryptoOptions {
  /** An RSA private key. */
  key: Pem;
  passphrase?: string;
}

export interface SignOptions extends DecryptOptions {
  /** A certificate to embed. */
  cert?: Pem;
  /** Sign every entry and tombstone, made self-contained, in place of the root. */
  each?: boolean;
}

export interface EncryptOptions extends CryptoOptions {
  /** Certificates or public keys. */
  cert: Pem | readonly Pem[];
}

export interface VerifyOptions extends EncryptOptions {
  /** Leave out the records that do not verify, with a warning for each. */
  keepGoing?: boolean;
}

const DECRYPT: OptionTable<DecryptOptions> = { ...PARSE, now: true, allowLegacy: true, key: true, passphrase: true };
const SIGN: OptionTable<SignOptions> = { ...DECRYPT, cert: true, each: true };
const ENCRYPT: OptionTable<EncryptOptions> = { ...PARSE, now: true, allowLegacy: true, cert: true };
const VERIFY: OptionTable<VerifyOptions> = { ...ENCRYPT, keepGoing: true };

function textOfPem(pem: Pem | undefined, name: string): string {
  if (typeof pem !== 'string' && !(pem instanceof Uint8Array))
    throw usageError(`${name} must be the text of a PEM file`);
  return Buffer.from(pem).toString();
}

function certificatesIn({ cert, allowLegacy = false }: Partial<EncryptOptions>): Certificate[] {
  const all: (Pem | undefined)[] = Array.isArray(cert) && cert.length > 0 ? cert : [cert];
  return all.flatMap((pem) => readCertificates(textOfPem(pem, 'cert'), { file: 'cert', allowsLegacy: allowLegacy }));
}

const keyIn = ({ key, passphrase, allowLegacy = false }: DecryptOptions) =>
  readPrivateKey(textOfPem(key, 'key'), { file: 'key', allowsLegacy: allowLegacy }, passphrase);

async function requestFor(input: Input, options: CryptoOptions, limit = MAX_DOCUMENT_SIZE): Promise<Request> {
  const { bytes, base, encoding } = await wholeOf(input, options.encoding, limit, tooLarge(limit));
  return {
    input: bytes,
    parse: { ...options, base: options.base ?? base, encoding },
    now: options.now,
    warn: options.onWarning ?? (() => {}),
  };
}

/** Adds an enveloped RSA-SHA256 signature. */
export async function sign(input: Input, given: SignOptions): Promise<string> {
  const options = knownOptions<SignOptions>(given, 'sign', SIGN);
  const [certificate] = options.cert ? certificatesIn(options) : [];
  return signDocument(await requestFor(input, options), keyIn(options), certificate, Boolean(options.each));
}

/** Gives only what a signature by one of the keys covers, and rejects if that is nothing. */
export async function verify(input: Input, given: VerifyOptions): Promise<string> {
  const options = knownOptions<VerifyOptions>(given, 'verify', VERIFY);
  const { allowLegacy = false, keepGoing = false, onWarning } = options;
  return verifyDocument(await requestFor(input, options), {
    certificates: certificatesIn(options),
    allowsLegacy: allowLegacy,
    keepGoing,
    onRejected: ({ code, message, line, column }) => onWarning?.({ code, message, line, column }),
  });
}

/** Encrypts with AES-256-GCM, for each of the keys. */
export async function encrypt(input: Input, given: EncryptOptions): Promise<string> {
  const options = knownOptions<EncryptOptions>(given, 'encrypt', ENCRYPT);
  return encryptDocument(await requestFor(input, options), certificatesIn(options));
}

export async function decrypt(input: Input, given: DecryptOptions): Promise<string> {
  const options = knownOptions<DecryptOptions>(given, 'decrypt', DECRYPT);
  return decryptDocument(await requestFor(input, options, MAX_ENCRYPTED_SIZE), keyIn(options));
}
