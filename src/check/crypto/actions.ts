import type { KeyObject } from 'node:crypto';
import { AtompipeError, createReporter, type Warn } from '../../base/diagnostics.js';
import { positionOf } from '../../base/xml/element.js';
import { ATOM_1_0 } from '../../formats/atom/read.js';
import { WriteAtomStage } from '../../formats/atom/write.js';
import { XML_DECLARATION } from '../../formats/atom/write-records.js';
import type { WriteHooks } from '../../formats/format.js';
import { dialectOf, isEncrypted } from '../../formats/lookup.js';
import { createReader, type ParseOptions } from '../../formats/reading/reader.js';
import type { Time } from '../../model/options.js';
import type { AtomRecord } from '../../model/records.js';
import { InjectSourceStage } from '../../streams/inject-source.js';
import { decrypt, encrypt, unsupportedPadding } from './encryption.js';
import type { Certificate } from './keys.js';
import {
  MAX_DOCUMENT_SIZE,
  MAX_ENCRYPTED_SIZE,
  readWholeDocument,
  tooLarge,
  type WholeDocument,
} from './whole-document.js';

/** What every action is given. Each has its whole output ready before it returns any. */
export interface Request {
  input: Buffer;
  parse: ParseOptions;
  now?: Time;
  warn: Warn;
  onHarmless?: Warn;
}

async function recordsOf({ input, parse, warn, onHarmless }: Request): Promise<AtomRecord[]> {
  const records: AtomRecord[] = [];
  let size = 0;
  const emit = (record: AtomRecord): void => {
    size += JSON.stringify(record).length;
    // Gzip can hide a great deal in a small input.
    if (size > 4 * MAX_DOCUMENT_SIZE) throw tooLarge(MAX_DOCUMENT_SIZE);
    records.push(record);
  };
  const reader = createReader({ ...parse, onWarning: warn }, { emit, onHarmless });
  await reader.write(input);
  await reader.end();
  return records;
}

/** The document in pieces, of which the first is the feed's head. */
function written(records: readonly AtomRecord[], { now, warn }: Request, hooks?: WriteHooks): string[] {
  const pieces: string[] = [];
  const stage = new WriteAtomStage({ now, onWarning: warn }, hooks);
  for (const record of records) stage.write(record, (xml) => pieces.push(xml));
  return pieces.concat([...stage.end()]);
}

/** What is written must be small enough to verify or decrypt. */
function withinLimit(xml: string): string {
  if (Buffer.byteLength(xml) > MAX_DOCUMENT_SIZE) throw tooLarge(MAX_DOCUMENT_SIZE);
  return xml;
}

async function readAtom(bytes: Buffer, encoding?: string): Promise<WholeDocument> {
  const document = await readWholeDocument(bytes, MAX_DOCUMENT_SIZE, encoding);
  if (dialectOf(document.root, createReporter(undefined, true)) === ATOM_1_0) return document;
  throw new AtompipeError('not-a-feed', 'this is not Atom 1.0', positionOf(document.root));
}

function unlessBadInput<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => (error instanceof AtompipeError ? undefined : Promise.reject(error)));
}

export async function signDocument(
  request: Request,
  key: KeyObject,
  certificate: Certificate | undefined,
  each: boolean,
): Promise<string> {
  const { Signer } = await import('./sign.js');
  const signer = new Signer(key, certificate);
  const records = await recordsOf(request);
  const [first] = records;
  const isLoneItem = records.length === 1 && first !== undefined && 'standalone' in first && first.standalone;
  if (!each && !isLoneItem) {
    const [head = '', ...rest] = written(records, request);
    return withinLimit(signer.signFeed(head, rest.join('')));
  }
  const injector = new InjectSourceStage();
  const selfContained: AtomRecord[] = [];
  for (const record of records) injector.write(record, (injected) => selfContained.push(injected));
  return withinLimit(written(selfContained, request, { sign: (item) => signer.signItem(item) }).join(''));
}

export interface Trusting {
  certificates: Certificate[];
  allowsLegacy: boolean;
  /** Give the records that verify, although others do not. */
  keepGoing: boolean;
  onRejected(error: AtompipeError): void;
}

export async function verifyDocument(request: Request, trusting: Trusting): Promise<string> {
  const document = await readAtom(request.input, request.parse.encoding);
  const verified = (await import('./verify.js')).verify(document, trusting);
  if ('xml' in verified) return `${XML_DECLARATION}${verified.xml}\n`;
  const { feed, items, rejected } = verified;
  for (const error of rejected) trusting.onRejected(error);
  if (items.length === 0) throw new AtompipeError('signature', 'no record verifies, so nothing is written');
  if (rejected.length > 0 && !trusting.keepGoing) {
    throw new AtompipeError(
      'signature',
      'not every record verifies, so nothing is written; --keep-going writes those that do',
    );
  }
  const message = "only the records are signed, not the feed's own metadata; it is replaced by what their sources say";
  request.warn({ code: 'feed-not-signed', message });
  return written([feed, ...items], request).join('');
}

export async function encryptDocument(request: Request, certificates: Certificate[]): Promise<string> {
  // Sound Atom is encrypted as it stands, which keeps its signatures. Anything else is converted first.
  const document = await unlessBadInput(readAtom(request.input, request.parse.encoding));
  const rootXml =
    document?.rootXml ??
    written(await recordsOf(request), request)
      .join('')
      .slice(XML_DECLARATION.length)
      .trimEnd();
  return `${XML_DECLARATION}${encrypt(withinLimit(rootXml), certificates)}\n`;
}

export async function decryptDocument({ input, parse, warn }: Request, key: KeyObject): Promise<string> {
  const { root } = await readWholeDocument(input, MAX_ENCRYPTED_SIZE, parse.encoding);
  if (!isEncrypted(root)) throw new AtompipeError('not-encrypted', 'the document is not encrypted', positionOf(root));
  const plain = decrypt(root, key);
  const document = plain && (await unlessBadInput(readAtom(plain.bytes)));
  const padding = document ? undefined : unsupportedPadding(root);
  if (padding) throw new AtompipeError('decryption', `cannot decrypt: ${padding} is unsupported`);
  if (!document) {
    throw new AtompipeError(
      'decryption',
      'cannot decrypt: the key is wrong, the data is damaged, or it is not Atom under AES and RSA-OAEP',
    );
  }
  if (!plain.hasIntegrity) {
    warn({
      code: 'no-integrity',
      message: 'CBC has no integrity check: the document may have been changed; verify its signature',
    });
  }
  return `${XML_DECLARATION}${document.xml}\n`;
}
