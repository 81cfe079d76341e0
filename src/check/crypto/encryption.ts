import * as crypto from 'node:crypto';
import { attributeOf, childElements, childrenNamed, textOf, type XmlElement } from '../../base/xml/element.js';
import { ENCRYPTION_NS, SIGNATURE_NS } from '../../model/namespaces.js';
import type { Certificate } from './keys.js';

const ENCRYPTION_11_NS = 'http://www.w3.org/2009/xmlenc11#';
const OAEP = { padding: crypto.constants.RSA_PKCS1_OAEP_PADDING };
const GCM_IV_LENGTH = 12;
const GCM_TAG_LENGTH = 16;
const BLOCK_LENGTH = 16;

function cipherData(bytes: Buffer): string {
  return `<CipherData><CipherValue>${bytes.toString('base64').replace(/.{76}/g, '$&\n')}</CipherValue></CipherData>`;
}

/** XML Encryption 1.1 sections 5.2.4 and 5.5.2: AES-256-GCM, with the key wrapped for each recipient by RSA-OAEP. */
export function encrypt(rootXml: string, recipients: readonly Certificate[]): string {
  const key = crypto.randomBytes(32);
  const iv = crypto.randomBytes(GCM_IV_LENGTH);
  const cipher = crypto.createCipheriv('aes-256-gcm', key, iv);
  const sealed = Buffer.concat([iv, cipher.update(rootXml), cipher.final(), cipher.getAuthTag()]);
  return [
    `<EncryptedData xmlns="${ENCRYPTION_NS}" Type="${ENCRYPTION_NS}Element">`,
    `  <EncryptionMethod Algorithm="${ENCRYPTION_11_NS}aes256-gcm"/>`,
    `  <ds:KeyInfo xmlns:ds="${SIGNATURE_NS}">`,
    ...recipients.flatMap((recipient) => [
      '    <EncryptedKey>',
      `      <EncryptionMethod Algorithm="${ENCRYPTION_NS}rsa-oaep-mgf1p"/>`,
      `      ${cipherData(crypto.publicEncrypt({ key: recipient.key, ...OAEP }, key))}`,
      '    </EncryptedKey>',
    ]),
    '  </ds:KeyInfo>',
    `  ${cipherData(sealed)}`,
    '</EncryptedData>',
  ].join('\n');
}

function childOf(element: XmlElement | undefined, local: string): XmlElement | undefined {
  return element && childElements(element).find((child) => child.local === local);
}

function algorithmOf(element: XmlElement | undefined): string {
  return (element && attributeOf(element, 'Algorithm')?.replace(/^.*#/, '')) ?? '';
}

function bytesOf(element: XmlElement | undefined): Buffer {
  return Buffer.from(element ? textOf(element) : '', 'base64');
}

/** Never a CipherReference: nothing is fetched. */
function cipherValueOf(element: XmlElement): Buffer {
  return bytesOf(childOf(childOf(element, 'CipherData'), 'CipherValue'));
}

function unwrapKey(encryptedKey: XmlElement, key: crypto.KeyObject): Buffer {
  const method = childOf(encryptedKey, 'EncryptionMethod');
  if (!algorithmOf(method).startsWith('rsa-oaep')) throw new Error('unsupported key transport');
  const oaepHash = algorithmOf(childOf(method, 'DigestMethod')) || 'sha1';
  const oaepLabel = bytesOf(childOf(method, 'OAEPparams'));
  return crypto.privateDecrypt({ key, ...OAEP, oaepHash, oaepLabel }, cipherValueOf(encryptedKey));
}

/** Node masks with the hash that it digests with. This is read off the document alone, so it tells an attacker nothing. */
export function unsupportedPadding(encryptedData: XmlElement): string | undefined {
  const keyInfo = childOf(encryptedData, 'KeyInfo');
  for (const encryptedKey of keyInfo ? childrenNamed(keyInfo, ENCRYPTION_NS, 'EncryptedKey') : []) {
    const method = childOf(encryptedKey, 'EncryptionMethod');
    const digest = algorithmOf(childOf(method, 'DigestMethod')) || 'sha1';
    // XML Encryption 1.1 section 5.5.2.
    const mask = algorithmOf(childOf(method, 'MGF')).replace('mgf1', '') || 'sha1';
    if (algorithmOf(method).startsWith('rsa-oaep') && digest !== mask)
      return `RSA-OAEP that digests with ${digest} and masks with ${mask}`;
  }
  return undefined;
}

function openGcm(bits: string, key: Buffer, sealed: Buffer): Buffer {
  const iv = sealed.subarray(0, GCM_IV_LENGTH);
  const decipher = crypto.createDecipheriv(`aes-${bits}-gcm` as crypto.CipherGCMTypes, key, iv, {
    authTagLength: GCM_TAG_LENGTH,
  });
  decipher.setAuthTag(sealed.subarray(-GCM_TAG_LENGTH));
  return Buffer.concat([decipher.update(sealed.subarray(GCM_IV_LENGTH, -GCM_TAG_LENGTH)), decipher.final()]);
}

function openCbc(bits: string, key: Buffer, sealed: Buffer): Buffer {
  // XML Encryption section 5.2.1: only the last byte of the padding is defined, so it is not PKCS #7.
  const decipher = crypto
    .createDecipheriv(`aes-${bits}-cbc`, key, sealed.subarray(0, BLOCK_LENGTH))
    .setAutoPadding(false);
  const padded = Buffer.concat([decipher.update(sealed.subarray(BLOCK_LENGTH)), decipher.final()]);
  const padding = padded.at(-1) ?? 0;
  if (padding < 1 || padding > BLOCK_LENGTH) throw new Error('bad padding');
  return padded.subarray(0, -padding);
}

/** Undefined for every kind of failure alike: telling them apart would help an attacker on CBC. */
export function decrypt(
  encryptedData: XmlElement,
  key: crypto.KeyObject,
): { bytes: Buffer; hasIntegrity: boolean } | undefined {
  const [, bits = '', mode] =
    /^aes(128|192|256)-(gcm|cbc)$/.exec(algorithmOf(childOf(encryptedData, 'EncryptionMethod'))) ?? [];
  const keyInfo = childOf(encryptedData, 'KeyInfo');
  for (const encryptedKey of keyInfo && mode ? childrenNamed(keyInfo, ENCRYPTION_NS, 'EncryptedKey') : []) {
    try {
      const open = mode === 'gcm' ? openGcm : openCbc;
      return {
        bytes: open(bits, unwrapKey(encryptedKey, key), cipherValueOf(encryptedData)),
        hasIntegrity: mode === 'gcm',
      };
    } catch {
      // It may be another recipient's.
    }
  }
  return undefined;
}
