import { dateFromSeconds, secondsOf } from '../base/dates/dates.js';
import { isTimeZone, type LocalTime, localTimeOf } from '../base/dates/zones.js';
import { quote, usageError } from '../base/diagnostics.js';
import { authorsOf, feedOf, isMergedFeed } from '../model/derived.js';
import { emptyFeed } from '../model/edit.js';
import { feedIdOf, idSeedOf } from '../model/ids.js';
import { baseFromLinks, selfOf } from '../model/links.js';
import { bodyTextOf, oneLine, plainTextOf, shortened } from '../model/plain-text.js';
import type { AtomRecord, Entry, Feed, Source } from '../model/records.js';
import { getOwn } from '../model/shapes.js';
import { isMemberOf, withTrailer } from '../model/source.js';
import type { Stage } from '../model/stage.js';
import { ownDateOf } from '../model/supplied-date.js';
import type { WriteOptions } from './format.js';

// What the outputs for people share. They take any number of feeds.

/** An entry with what it inherits from its feed. */
export interface Shown {
  entry: Entry;
  /** Its source, else its feed. */
  source: Source;
  /** The names of all its authors. */
  author: string | undefined;
  /** The publisher's own date, in UTC: `2026-01-31T09:00:00Z`. */
  date: string | undefined;
  local: LocalTime | undefined;
  /** What a missing id is made from. */
  idSeed?: string;
}

/** Never the author of a planet, which only collects. Names come before bare mail addresses. */
export function authorNamesOf(entry: Entry, feed: Feed | undefined): string | undefined {
  const all = authorsOf(entry, feed && isMemberOf(feed, entry.source) ? undefined : feed).flatMap(
    ({ name }) => name || [],
  );
  const names = all.filter((name) => !name.includes('@'));
  return [...new Set(names.length > 0 ? names : all)].join(', ') || undefined;
}

export function shownOf(entry: Entry, lastFeed: Feed | undefined, timeZone: string | undefined): Shown {
  const seconds = secondsOf(ownDateOf(entry));
  const feed = feedOf(entry, lastFeed);
  // In a feed that is not merged, a source with no id only credits where the item was found.
  const source = (entry.source?.id || !feed ? entry.source : undefined) ?? feed ?? {};
  const date = seconds === undefined ? undefined : dateFromSeconds(seconds);
  return {
    entry,
    source,
    author: authorNamesOf(entry, feed),
    date,
    local: localTimeOf(date, timeZone),
    idSeed: entry.id ? undefined : idSeedOf(feed),
  };
}

/** Node takes each of these for one zone, though often not for the one that its user means: BST for Bangladesh. */
const AMBIGUOUS_ZONES: Record<string, string> = {
  ACT: 'Australia/Darwin or America/Rio_Branco',
  ART: 'America/Argentina/Buenos_Aires',
  AST: 'America/Halifax or Asia/Riyadh',
  BST: 'Europe/London or Asia/Dhaka',
  CST: 'America/Chicago or Asia/Shanghai',
  ECT: 'Europe/Paris or America/Guayaquil',
  IST: 'Asia/Kolkata, Europe/Dublin or Asia/Jerusalem',
  NST: 'America/St_Johns',
  SST: 'Asia/Singapore or Pacific/Pago_Pago',
};

export function checkTimeZone(name: string | undefined): void {
  const meant = getOwn(AMBIGUOUS_ZONES, name?.toUpperCase() ?? '');
  if (meant) throw usageError(`the time zone ${name} is ambiguous; name one such as ${meant}`);
  if (name !== undefined && !isTimeZone(name))
    throw usageError(`there is no time zone ${quote(name)}; name one such as Europe/Oslo or UTC`);
}

export abstract class EntryView implements Stage<string> {
  protected feed: Feed | undefined;

  constructor(protected readonly options: WriteOptions) {
    checkTimeZone(options.timeZone);
  }

  write(record: AtomRecord, emit: (text: string) => void): void {
    if (record.kind === 'feed') this.feed = record;
    else if (record.kind === 'feed-trailer') this.feed = withTrailer(this.feed ?? emptyFeed(), record);
    else if (record.kind === 'entry') emit(this.show(shownOf(record, this.feed, this.options.timeZone)));
  }

  nextInput(): void {
    this.feed = undefined;
  }

  end(): Iterable<string> {
    return [];
  }

  protected abstract show(shown: Shown): string;
}

const EXCERPT_LENGTH = 80;

/** The title on one line. Short posts have none, and are known by their first words. */
export function headlineOf(entry: Entry): string {
  const body = entry.title?.trim() ? undefined : bodyTextOf(entry);
  if (!body) return oneLine(entry.title);
  return shortened(oneLine(plainTextOf(body).slice(0, 10 * EXCERPT_LENGTH)), EXCERPT_LENGTH);
}

export function nameOfSource({ title, links }: Source): string {
  return oneLine(title) || oneLine(baseFromLinks(links ?? [])).replace(/^\w+:\/\/(?:[^/@]*@)?([^/]*).*/, '$1');
}

export function nameOfSeveral(feedNames: readonly string[]): string {
  const names = feedNames.filter(Boolean);
  return names.length > 3 ? `${names.length} feeds` : names.join(', ');
}

/** The feeds that some records are from: those that were given, but for a merged feed, its sources. */
export class SourceList {
  readonly #sources = new Map<string, Source>();

  /** Two feeds of one site may have one id. They are one feed only if their name or their link to themselves agrees too. */
  add(source: Source): Source {
    const id = feedIdOf(source);
    const self = selfOf(source.links);
    const keys = id === undefined ? [''] : [`${id} named ${source.title}`, ...(self ? [`${id} at ${self}`] : [])];
    const known = keys.map((key) => this.#sources.get(key)).find(Boolean) ?? source;
    for (const key of keys) if (!this.#sources.has(key)) this.#sources.set(key, known);
    return known;
  }

  get all(): Source[] {
    return [
      ...new Set([...this.#sources].flatMap(([key, source]) => (key === '' || isMergedFeed(source) ? [] : source))),
    ];
  }
}

const STYLES = { bold: 1, dim: 2, cyan: 36 };

export function painted(text: string, style: keyof typeof STYLES, { terminal }: WriteOptions): string {
  return terminal?.colour && text ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
