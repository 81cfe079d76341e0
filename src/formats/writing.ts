import { instantOf } from '../base/dates/dates.js';
import { AtompipeError, quote, type Warn } from '../base/diagnostics.js';
import { codePointName, detached, withoutForbidden } from '../base/xml/characters.js';
import type { DeletedEntry, Feed, FeedTrailer } from '../model/records.js';

// What the writers of several formats share.

const SINGLE_FIELDS = ['id', 'title', 'subtitle', 'updated', 'generator', 'icon', 'logo', 'rights'] as const;

/** `kind` is as in "an Atom". */
export function secondFeed(kind: string): AtompipeError {
  const message = `a second feed, but ${kind} document holds one: combine them with atom-merge, or use --to json`;
  return new AtompipeError('second-feed', message);
}

export function withoutWrittenFields(trailer: FeedTrailer, written: Feed, warn: Warn): FeedTrailer {
  const fresh = { ...trailer };
  for (const field of SINGLE_FIELDS) {
    if (fresh[field] === undefined || written[field] === undefined) continue;
    const message = `the feed's ${field} was written before this one came, which is left out: ${quote(JSON.stringify(fresh[field]))}`;
    warn({ code: 'late-metadata', message });
    fresh[field] = undefined;
    if (field === 'title') fresh.titleMarkup = undefined;
  }
  return fresh;
}

export function cleanedXml(xml: string, warn: Warn | undefined): string {
  return withoutForbidden(xml, (code) => {
    warn?.({ code: 'forbidden-character', message: `XML forbids the character ${codePointName(code)}; dropped` });
  });
}

/** Gives the test of whether a tombstone's `ref` and `when` are new to a document, which may have a pair once (RFC 6721 section 3). */
export function newTombstoneTest(): (tombstone: DeletedEntry) => boolean {
  const pairs = new Set<string>();
  return ({ ref, when }) => pairs.size < pairs.add(detached(`${instantOf(when) ?? when} ${ref}`)).size;
}
