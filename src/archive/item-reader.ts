import { AtompipeError, createReporter } from '../diagnostics.js';
import { XML_DECLARATION } from '../formats/atom/write-records.js';
import { VOCABULARY } from '../formats/lookup.js';
import type { AtomRecord, Feed, Item } from '../model/records.js';
import { XmlDocumentReader } from '../reading/xml-document.js';
import { RootParser } from '../xml/root-parser.js';
import { TextWindow } from '../xml/text-window.js';

/** Reads single items, in any order, as they read under one feed's head. If it `isStrict`, anything that would be repaired is an error. */
export class ItemReader {
  readonly feed: Feed;
  /** The usual prefixes that the root declares. */
  prefixes: readonly string[] = [];
  readonly #window = new TextWindow();
  readonly #parser: RootParser;
  readonly #records: AtomRecord[] = [];

  constructor(head: string, isStrict = false) {
    const report = createReporter(undefined, isStrict);
    const handler = new XmlDocumentReader({
      report,
      base: undefined,
      marksBase: true,
      emit: (record) => this.#records.push(record),
      identified: (_, prefixes = []) => {
        this.prefixes = prefixes;
      },
    });
    const options = { vocabulary: VOCABULARY, report, maxRecordSize: Number.POSITIVE_INFINITY, exact: false };
    this.#parser = new RootParser('feed', 0, this.#window, new Map(), handler, options);
    // The feed record is sent at the first entry.
    this.feed = this.#read(`${head.slice(XML_DECLARATION.length)}<entry/>`) as Feed;
  }

  read(xml: string): Item {
    return this.#read(xml) as Item;
  }

  #read(xml: string): AtomRecord {
    this.#window.append(xml);
    this.#window.release(this.#parser.committed);
    this.#parser.advance(false);
    const [record] = this.#records.splice(0);
    if (!record)
      throw new AtompipeError('malformed', 'the file is not as its seal says; remove that comment from its end');
    return record;
  }
}
