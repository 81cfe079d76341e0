import { AtompipeError, createReporter, quote, type Warn } from '../../base/diagnostics.js';
import { decoderFor } from '../../base/documents/encoding.js';
import type { WaitForDrain } from '../../base/documents/gunzip.js';
import type { JsonListener } from '../../base/documents/json-splitter.js';
import { DocumentSplitter } from '../../base/documents/splitter.js';
import { isObject } from '../../base/json.js';
import { MAX_RECORD_SIZE } from '../../base/limits.js';
import type { AtomRecord } from '../../model/records.js';
import type { JsonReading } from '../format.js';
import { jsonReadingOf, VOCABULARY } from '../lookup.js';

import { UpstreamError } from '../records/upstream-error.js';
import { type ReadContext, XmlDocumentReader } from './xml-document.js';

export interface ParseOptions {
  /** The URL that the input came from. */
  base?: string;
  /** What the HTTP header said; only a byte-order mark overrides it. */
  encoding?: string;
  /** Fail on anything that would be repaired. */
  strict?: boolean;
  /** In characters. Default: 64 MiB. */
  maxRecordSize?: number;
  onWarning?: Warn;
}

/** --base and --encoding describe a download, and whatever an earlier run stored must open again. */
export const ARCHIVE_PARSING: ParseOptions = { maxRecordSize: Number.POSITIVE_INFINITY };

export interface ReaderHooks {
  emit(record: AtomRecord): void;
  /** Told what each document is: `atom` (1.0), `records`, or the name of another format. */
  identified?: ReadContext['identified'];
  /** Told of each record that is not a whole feed with its entries. */
  onLineRecord?(): void;
  /** Told when the input turns out to be gzipped. */
  onCompressed?(): void;
  /** False: `base` resolves links, but markup does not carry it, so that its `base` is always the document's own. */
  marksBase?: boolean;
  idSeed?: ReadContext['idSeed'];
  /** Takes the place of `onWarning` for repairs that lose and guess nothing. */
  onHarmless?: Warn;
  /** With this, reading goes on after an `error` record. */
  onUpstreamError?(error: UpstreamError): void;
  waitForDrain?: WaitForDrain;
  guessKind?: boolean;
  feedSeed?: string;
}

export interface ByteSink {
  write(bytes: Buffer): Promise<void> | void;
  end(): Promise<void> | void;
}

export function checkEncoding(encoding: string | undefined): void {
  if (encoding !== undefined && !decoderFor(encoding))
    throw new AtompipeError('usage', `unknown encoding ${quote(encoding)}`);
}

/** The one reader: the bytes of one input, in any format, to records. */
export function createReader(options: ParseOptions, hooks: ReaderHooks): DocumentSplitter {
  const { base, encoding, strict = false, maxRecordSize = MAX_RECORD_SIZE } = options;
  const { emit, identified = () => {}, guessKind = false, marksBase = true, idSeed, feedSeed } = hooks;
  checkEncoding(encoding);
  const report = createReporter(options.onWarning, strict, hooks.onHarmless);
  return new DocumentSplitter(
    {
      xml: (instructions) => new XmlDocumentReader({ report, base, marksBase, idSeed, emit, identified }, instructions),
      json() {
        const readers = new Map<JsonReading, JsonListener>();
        return (value, locate, source) => {
          const reading = jsonReadingOf(value);
          const read =
            readers.get(reading) ?? reading.read({ report, base, marksBase, idSeed, guessKind, feedSeed, emit });
          readers.set(reading, read);
          identified(reading.name);
          if (reading.name === 'records' && !(isObject(value) && value.entries)) hooks.onLineRecord?.();
          try {
            read(value, locate, source);
          } catch (error) {
            if (!(error instanceof UpstreamError && hooks.onUpstreamError)) throw error;
            hooks.onUpstreamError(error);
          }
        };
      },
    },
    { vocabulary: VOCABULARY, report, encoding, maxRecordSize, exact: strict },
    hooks,
  );
}
