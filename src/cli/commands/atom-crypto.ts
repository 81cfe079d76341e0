import { AtompipeError, usageError } from '../../base/diagnostics.js';
import { OWNER_ONLY } from '../../base/io/access.js';
import { Destination } from '../../base/io/destination.js';
import { displayName } from '../../base/io/input.js';
import { formatSize, MIB } from '../../base/limits.js';
import {
  decryptDocument,
  encryptDocument,
  type Request,
  signDocument,
  verifyDocument,
} from '../../check/crypto/actions.js';
import { type Certificate, readCertificates, readPrivateKey } from '../../check/crypto/keys.js';
import { MAX_DOCUMENT_SIZE, MAX_ENCRYPTED_SIZE, tooLarge } from '../../check/crypto/whole-document.js';
import { readWhole } from '../../formats/reading/files.js';
import type { Arguments } from '../arguments.js';
import { type Command, EXIT, type ExitStatus, type Flag } from '../command.js';
import { COMMON_FLAGS } from '../flags.js';
import type { Messages } from '../messages.js';

const OWN_FLAGS: Flag[] = [
  { name: 'key', value: 'FILE', help: 'the RSA private key, as PEM (sign, decrypt)' },
  {
    name: 'passphrase-file',
    value: 'FILE',
    help: "the key's passphrase is the first line of FILE (default: $ATOMPIPE_PASSPHRASE)",
  },
  {
    name: 'cert',
    value: 'FILE',
    repeatable: true,
    help: 'a PEM certificate or public key: to trust (verify), to encrypt for (encrypt), to embed (sign)',
  },
  { name: 'each', help: 'sign every entry and tombstone, made self-contained, in place of the root' },
  { name: 'allow-legacy', isRare: true, help: 'accept RSA keys under 2,048 bits, and signatures made with SHA-1' },
];

async function readKeys(args: Arguments, messages: Messages) {
  const readPem = async (file: string): Promise<string> =>
    (await readWhole(file, MIB, 'this is too large to be a key', messages)).toString();
  const [certificates, allowsLegacy] = [[] as Certificate[], args.has('allow-legacy')];
  for (const file of args.all('cert') ?? [])
    certificates.push(...readCertificates(await readPem(file), { file, allowsLegacy }));
  const keyFile = args.text('key') ?? '';
  const keyPem = keyFile && (await readPem(keyFile));
  const phraseFile = args.text('passphrase-file');
  const passphrase = phraseFile
    ? (await readPem(phraseFile)).replace(/^\uFEFF/, '').split(/\r?\n/, 1)[0]
    : process.env.ATOMPIPE_PASSPHRASE;
  return { certificates, key: () => readPrivateKey(keyPem, { file: keyFile, allowsLegacy }, passphrase) };
}

interface Action {
  needs: string;
  takes: string[];
  run(
    request: Request,
    given: Awaited<ReturnType<typeof readKeys>> & { args: Arguments; onRejected(error: AtompipeError): void },
  ): Promise<string>;
}

const ACTIONS = new Map(
  Object.entries<Action>({
    sign: {
      needs: 'key',
      takes: ['cert', 'each', 'passphrase-file'],
      run: (request, { key, certificates, args }) => signDocument(request, key(), certificates[0], args.has('each')),
    },
    verify: {
      needs: 'cert',
      takes: [],
      run: (request, { certificates, args, onRejected }) =>
        verifyDocument(request, {
          certificates,
          allowsLegacy: args.has('allow-legacy'),
          keepGoing: args.has('keep-going'),
          onRejected,
        }),
    },
    encrypt: { needs: 'cert', takes: [], run: (request, { certificates }) => encryptDocument(request, certificates) },
    decrypt: { needs: 'key', takes: ['passphrase-file'], run: (request, { key }) => decryptDocument(request, key()) },
  }),
);

export const command: Command = {
  name: 'atom-crypto',
  job: 'check',
  summary: 'sign, verify, encrypt and decrypt Atom documents',
  actions: {
    sign: 'add an enveloped RSA-SHA256 signature; needs --key',
    verify: 'write only what a signature by a --cert covers',
    encrypt: 'encrypt with AES-256-GCM and RSA-OAEP; needs --cert',
    decrypt: 'decrypt AES-GCM or AES-CBC with RSA-OAEP; needs --key',
  },
  operands: '[FILE]',
  description: [
    `XML signatures and encryption for feeds, entries and tombstones (RFC 4287 section 5, RFC 6721 sections 5 and 6). It takes one document of up to ${formatSize(MAX_DOCUMENT_SIZE)}, and writes nothing if it fails. A key found in the document is never trusted.`,
  ],
  flags: [
    ...OWN_FLAGS,
    ...COMMON_FLAGS.map((flag) =>
      flag.name === 'keep-going'
        ? { ...flag, help: 'drop the records that do not verify, write the others, and exit 3' }
        : flag,
    ),
  ],
  examples: [
    ['Sign each entry, so that it still verifies in a merged feed', 'atom-crypto sign --each --key key.pem feed.atom'],
    [
      'Archive only what the publisher signed',
      'curl -fsSL "$url" | atom-crypto verify --cert cert.pem | atom-merge --into archive.atom',
    ],
    ['Encrypt and decrypt', 'atom-crypto encrypt --cert cert.pem feed.atom | atom-crypto decrypt --key key.pem'],
  ],
  async run(args, messages) {
    const [name = '', ...files] = args.operands;
    const action = ACTIONS.get(name);
    if (!action) throw usageError(`say what to do first: ${[...ACTIONS.keys()].join(', ')}`);
    if (!args.has(action.needs)) throw usageError(`${name} needs --${action.needs}`);
    const stray = OWN_FLAGS.find(
      (flag) => args.has(flag.name) && !['allow-legacy', action.needs, ...action.takes].includes(flag.name),
    );
    if (stray) throw usageError(`${name} takes no --${stray.name}`);
    const [file = '-', second] = args.inputs(files);
    if (second !== undefined) throw usageError('it takes one FILE');

    const keys = await readKeys(args, messages);
    const destination = new Destination(
      args.text('output'),
      messages,
      name === 'decrypt' ? { mode: OWNER_ONLY } : undefined,
    );
    try {
      await destination.lockIfAmong([file]);
      const limit = name === 'decrypt' ? MAX_ENCRYPTED_SIZE : MAX_DOCUMENT_SIZE;
      const input = await readWhole(file, limit, tooLarge(limit).message, messages);
      messages.file = displayName(file);
      let status: ExitStatus = EXIT.done;
      const onRejected = (error: AtompipeError): void => {
        messages.fail(Object.assign(error, { file: messages.file }));
        status = EXIT.skipped;
      };
      const request = {
        input,
        parse: args.parseOptions,
        now: args.now,
        warn: messages.warn,
        onHarmless: messages.mention,
      };
      const xml = await action.run(request, { ...keys, args, onRejected });
      destination.open().write(xml);
      destination.open().commit();
      return status;
    } catch (error) {
      if (error instanceof AtompipeError && error.code !== 'key') error.file ??= displayName(file);
      throw error;
    } finally {
      destination.close();
    }
  },
};
