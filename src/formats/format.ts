import type { Position, Reporter } from '../base/diagnostics.js';
import type { XmlElement } from '../base/xml/element.js';
import type { Vocabulary } from '../base/xml/vocabulary.js';
import type { FeedOverrides } from '../model/edit.js';
import type { Time, WarningOptions } from '../model/options.js';
import type { AtomRecord, FeedFormat } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import type { Dialect } from './dialect.js';

/** What each folder of formats/ gives the table. A format has the parts that it can do. */
export interface Format {
  /** What `format` is in the feeds that it reads. */
  readonly versions?: readonly FeedFormat[];
  readonly xml?: XmlReading;
  readonly json?: JsonReading;
  readonly output?: Writing;
}

export interface XmlReading {
  readonly vocabulary: Partial<Vocabulary>;
  /** How to read the document that `root` begins, if it is of this format. No other format may take the same root. */
  recognise(root: XmlElement, report: Reporter): Dialect | undefined;
}

export interface JsonContext {
  report: Reporter;
  base: string | undefined;
  /** Whether markup carries that base. */
  marksBase: boolean;
  /** What ids are made from, in place of what the feed says of itself. */
  idSeed?: string;
  /** Take objects with no `kind` for records. */
  guessKind: boolean;
  feedSeed?: string;
  emit(record: AtomRecord): void;
}

export interface JsonReading {
  /** What the reader calls such a document. */
  readonly name: string;
  recognise(value: unknown): boolean;
  /** Called for each run of JSON values. */
  read(context: JsonContext): (value: unknown, locate: () => Position, source: () => string) => void;
}

export interface Writing {
  /** The value of `--to`. */
  readonly name: string;
  readonly summary: string;
  /** What the reader calls the documents that this can replace with no change of format. */
  readonly rewrites?: string;
  /** It is for people, or no feed: only atom-format offers it. */
  readonly isView?: boolean;
  /** A format that lacks them is not given the entries that they delete. */
  readonly hasTombstones?: true;
  /** An archive can be kept in it. */
  readonly isLossless?: boolean;
  write(options: WriteOptions, hooks: WriteHooks): Stage<string>;
}

export interface WriteOptions extends FeedOverrides, WarningOptions {
  /** Write the one record as an Entry or Deleted Entry Document. */
  standalone?: boolean;
  /** The date to use where a required one is missing. */
  now?: Time;
  /** For `html`: a Liquid template in place of the built-in page. `file` is for messages and `{% render %}`. */
  template?: { text: string; file?: string };
  /** For `html`: a folder whose templates and style sheet replace the built-in ones of the same names. */
  templates?: string;
  /** For `html`: what templates get as `vars`. */
  var?: Readonly<Record<string, string>>;
  /** For `mail` and `mbox`: the sender, as `ada@example.org` or `Ada <ada@example.org>`. */
  mailFrom?: string;
  /** For `mail` and `mbox`: the recipients, in the same form. */
  mailTo?: string | readonly string[];
  /** For the outputs for people: the zone of times and days, such as `Europe/Oslo`. Default: UTC. */
  timeZone?: string;
  /** For `csv` and `list`: the columns, such as `date,title,url`. */
  fields?: string | readonly string[];
  /** For `list` and `text`: the terminal to fit them to. */
  terminal?: { columns: number; colour: boolean };
  /** For the outputs for people: the address that the input came from. */
  base?: string;
}

/** What the executables can tell a writer, beyond the library's options. */
export interface WriteHooks {
  markSuppliedDates?: boolean;
  /** For `json`: one object for each document, and whether to indent. */
  json?: { isDocuments: boolean; isPretty: boolean };
  /** For `html`: where the page finds its feed, if that has no link to itself. */
  feedFile?: string;
  /** As for a Stage: the records need not wait to be told apart. */
  isSettled?: boolean;
  /** The prefixes to declare on the root, if they are known by the time the feed comes. */
  prefixes?(): ReadonlySet<string> | undefined;
  /** Those that the input's root declares. */
  inputPrefixes?: readonly string[];
  /** Given each entry and tombstone as a document's root would be written; gives the XML to write in its place. */
  sign?(xml: string): string;
}
