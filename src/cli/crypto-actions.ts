import type { KeyObject } from 'node:crypto';
import { decrypt, encrypt, unsupportedPadding } from '../crypto/encryption.js';
import type { Certificate } from '../crypto/keys.js';
import {
  MAX_DOCUMENT_SIZE,
  MAX_ENCRYPTED_SIZE,
  readWholeDocument,
  tooLarge,
  type WholeDocument,
} from '../crypto/whole-document.js';
import { AtompipeError, createReporter } from '../diagnostics.js';
import { ATOM_1_0 } from '../formats/atom/read.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { XML_DECLARATION } from '../formats/atom/write-records.js';
import type { WriteHooks } from '../formats/format.js';
import { dialectOf, isEncrypted } from '../formats/lookup.js';
import type { AtomRecord } from '../model/records.js';
import { createReader } from '../reading/reader.js';
import { InjectSourceStage } from '../streams/inject-source.js';
import { positionOf } from '../xml/element.js';
import type { Arguments } from './arguments.js';
import { EXIT, type ExitStatus } from './command.js';
import type { Messages } from './messages.js';

export interface Request {
  input: Buffer;
  key(): KeyObject;
  certificates: Certificate[];
  args: Arguments;
  messages: Messages;
}

/** The whole output is ready before any of it is written. */
export type Action = (request: Request) => Promise<{ xml: string; status?: ExitStatus }>;

async function recordsOf({ input, args, messages }: Request): Promise<AtomRecord[]> {
  const records: AtomRecord[] = [];
  let size = 0;
  const emit = (record: AtomRecord): void => {
    size += JSON.stringify(record).length;
    // Gzip can hide a great deal in a small input.
    if (size > 4 * MAX_DOCUMENT_SIZE) throw tooLarge(MAX_DOCUMENT_SIZE);
    records.push(record);
  };
  const reader = createReader(
    { ...args.parseOptions, onWarning: messages.warn },
    { emit, onHarmless: messages.mention },
  );
  await reader.write(input);
  await reader.end();
  return records;
}

/** The document in pieces, of which the first is the feed's head. */
function written(records: readonly AtomRecord[], { args, messages }: Request, hooks?: WriteHooks): string[] {
  const pieces: string[] = [];
  const stage = new WriteAtomStage({ now: args.now, onWarning: messages.warn }, hooks);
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

const sign: Action = async (request) => {
  const { Signer } = await import('../crypto/sign.js');
  const signer = new Signer(request.key(), request.certificates[0]);
  const records = await recordsOf(request);
  const [first] = records;
  const isLoneItem = records.length === 1 && first !== undefined && 'standalone' in first && first.standalone;
  if (!request.args.has('each') && !isLoneItem) {
    const [head = '', ...rest] = written(records, request);
    return { xml: withinLimit(signer.signFeed(head, rest.join(''))) };
  }
  const injector = new InjectSourceStage();
  const selfContained: AtomRecord[] = [];
  for (const record of records) injector.write(record, (injected) => selfContained.push(injected));
  return { xml: withinLimit(written(selfContained, request, { sign: (item) => signer.signItem(item) }).join('')) };
};

const verify: Action = async (request) => {
  const { input, certificates, args, messages } = request;
  const document = await readAtom(input, args.parseOptions.encoding);
  const verified = (await import('../crypto/verify.js')).verify(document, {
    certificates,
    allowsLegacy: args.has('allow-legacy'),
  });
  if ('xml' in verified) return { xml: `${XML_DECLARATION}${verified.xml}\n` };
  const { feed, items, rejected } = verified;
  for (const error of rejected) messages.fail(Object.assign(error, { file: messages.file }));
  if (items.length === 0) throw new AtompipeError('signature', 'no record verifies, so nothing is written');
  if (rejected.length > 0 && !args.has('keep-going')) {
    throw new AtompipeError(
      'signature',
      'not every record verifies, so nothing is written; --keep-going writes those that do',
    );
  }
  const message = "only the records are signed, not the feed's own metadata; it is replaced by what their sources say";
  messages.warn({ code: 'feed-not-signed', message });
  return { xml: written([feed, ...items], request).join(''), status: rejected.length > 0 ? EXIT.skipped : EXIT.done };
};

const encryptAction: Action = async (request) => {
  // Sound Atom is encrypted as it stands, which keeps its signatures. Anything else is converted first.
  const document = await unlessBadInput(readAtom(request.input, request.args.parseOptions.encoding));
  const rootXml =
    document?.rootXml ??
    written(await recordsOf(request), request)
      .join('')
      .slice(XML_DECLARATION.length)
      .trimEnd();
  return { xml: `${XML_DECLARATION}${encrypt(withinLimit(rootXml), request.certificates)}\n` };
};

const decryptAction: Action = async ({ input, key, args, messages }) => {
  const { root } = await readWholeDocument(input, MAX_ENCRYPTED_SIZE, args.parseOptions.encoding);
  if (!isEncrypted(root)) throw new AtompipeError('not-encrypted', 'the document is not encrypted', positionOf(root));
  const plain = decrypt(root, key());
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
    messages.warn({
      code: 'no-integrity',
      message: 'CBC has no integrity check: the document may have been changed; verify its signature',
    });
  }
  return { xml: `${XML_DECLARATION}${document.xml}\n` };
};

export const ACTIONS: ReadonlyMap<string, { run: Action; needs: string; takes: string[] }> = new Map([
  ['sign', { run: sign, needs: 'key', takes: ['cert', 'each', 'passphrase-file'] }],
  ['verify', { run: verify, needs: 'cert', takes: ['allow-legacy'] }],
  ['encrypt', { run: encryptAction, needs: 'cert', takes: [] }],
  ['decrypt', { run: decryptAction, needs: 'key', takes: ['passphrase-file'] }],
]);
