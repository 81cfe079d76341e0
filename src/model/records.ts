/** Attribute values by name. A name is `prefix:local`, bound in the record's `namespaces`, or in no namespace. */
export type Attributes = Record<string, string>;

/** What any element may carry (RFC 4287 section 2). */
export interface Common {
  lang?: string;
  base?: string;
  attributes?: Attributes;
}

/** An element that has no field of its own. It has `text` or, with child elements, `children`. */
export interface Extension extends Common {
  name: string;
  text?: string;
  children?: ExtensionNode[];
}

export type ExtensionNode = Extension | string;

export type TextType = 'text' | 'html' | 'xhtml';

export interface TextConstruct extends Common {
  type: TextType;
  value: string;
  divAttributes?: Attributes;
}

/** Either `type` and `value`, or `src`. */
export interface Content extends Common {
  type?: string;
  src?: string;
  value?: string;
  divAttributes?: Attributes;
}

/** An element whose children are fields and extensions. */
export interface Composite extends Common {
  extensions?: Extension[];
  /** Attributes of the children that map to a bare string, by field name. */
  fieldAttributes?: Record<string, Attributes>;
}

export interface Person extends Composite {
  name?: string;
  uri?: string;
  email?: string;
}

export interface Link extends Common {
  href?: string;
  rel: string;
  type?: string;
  hreflang?: string;
  title?: string;
  length?: number | string;
  children?: ExtensionNode[];
}

export interface Category extends Common {
  term?: string;
  scheme?: string;
  label?: string;
  children?: ExtensionNode[];
}

export interface Generator extends Common {
  name?: string;
  uri?: string;
  version?: string;
}

/** The fields that feeds, sources and entries share. */
export interface Metadata extends Composite {
  id?: string;
  title?: string;
  titleMarkup?: TextConstruct;
  updated?: string;
  authors?: Person[];
  contributors?: Person[];
  categories?: Category[];
  links?: Link[];
  rights?: TextConstruct;
}

export interface Source extends Metadata {
  subtitle?: TextConstruct;
  generator?: Generator;
  icon?: string;
  logo?: string;
}

interface RecordFields {
  links: Link[];
  extensions: Extension[];
  namespaces?: Record<string, string>;
  /** Derived: whole seconds since 1970. */
  timestamp?: number;
  /** Digests of the derived fields, by which a reader tells whether they have been edited. */
  fingerprint?: string;
}

interface MetadataRecordFields extends RecordFields {
  authors: Person[];
  contributors: Person[];
  categories: Category[];
  /** Derived: the best alternate link. */
  url?: string;
  /** Derived: the name of the first author that applies. */
  author?: string;
}

/** Each format's folder adds the values that it gives a feed's `format`. */
// biome-ignore lint/suspicious/noEmptyInterface: a type alias could not be added to
export interface FeedFormats {}
export type FeedFormat = keyof FeedFormats;

/** RSS and JSON Feed promise less than Atom: their ids repeat and change, and their metadata may come last. */
export function isLooseFormat(format: FeedFormat | undefined): boolean {
  return format !== undefined && !format.startsWith('atom');
}

/** An `<?xml-stylesheet?>` instruction. */
export interface Stylesheet {
  href: string;
  type?: string;
  title?: string;
  media?: string;
  charset?: string;
  alternate?: string;
}

type FeedFields = Source & MetadataRecordFields & { format?: FeedFormat; stylesheets?: Stylesheet[] };

export interface Feed extends FeedFields {
  kind: 'feed';
}

/** Feed metadata that stood after the `feed` record was sent. */
export interface FeedTrailer extends FeedFields {
  kind: 'feed-trailer';
}

interface ItemFields {
  /** The record was the root of its own document, and belongs to no feed. */
  standalone?: boolean;
  source?: Source;
  signedXml?: string;
}

type EntryFields = Metadata & MetadataRecordFields & ItemFields;

export interface Entry extends EntryFields {
  kind: 'entry';
  published?: string;
  summary?: TextConstruct;
  content?: Content;
  /** Derived: the address of the audio, video or other file that comes with it. */
  enclosure?: string;
  /** Derived: the address of its picture. */
  image?: string;
  /** Derived: how long its recording is, in whole seconds. */
  duration?: number;
  /** From `atom2json --text`: the content, else the summary, as plain text. */
  text?: string;
  /** From `atom-diff`. */
  change?: 'new' | 'edited';
}

type DeletedEntryFields = Composite & RecordFields & ItemFields;

/** A tombstone (RFC 6721). */
export interface DeletedEntry extends DeletedEntryFields {
  kind: 'deleted-entry';
  ref?: string;
  when?: string;
  by?: Person;
  comment?: TextConstruct;
}

/** The producer failed, and the stream is incomplete. */
export interface ErrorRecord {
  kind: 'error';
  message: string;
  /** The id of the feed that had been written in part. */
  feed?: string;
}

export type Item = Entry | DeletedEntry;
export type AtomRecord = Feed | FeedTrailer | Item;

export function isItem(record: AtomRecord): record is Item {
  return record.kind === 'entry' || record.kind === 'deleted-entry';
}
