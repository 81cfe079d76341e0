import { type DedupeKey, duplicatesAmong } from '../identity/duplicates.js';
import { scopeOf } from '../identity/labels.js';
import { isMergedFeed } from '../model/derived.js';
import { NO_ORIGIN } from '../model/ids.js';
import { withForbiddenEncoded } from '../xml/characters.js';
import type { Collection } from './collection.js';
import { byOriginality, storyOf } from './dedupe.js';
import type { Memory } from './memory.js';
import { hasArrived, type InputDocument, isStored, type Version } from './versions.js';

// Which new posts a reader is told of.

/** A merged feed only collects; its entries' sources are what the user has subscribed to. */
const subscriptionOf = ({ feed, feedId }: InputDocument): string | undefined =>
  isMergedFeed(feed) ? undefined : feedId;

/**
 * Notes the new sources of the inputs as met; with `notesAll`, also those that are known only by entries, which may be
 * trimmed away. Gives the test for a post of a source that had not been met.
 */
export function meetSources(collection: Collection, memory: Memory, notesAll: boolean): (version: Version) => boolean {
  const arrived = collection.versions.filter(hasArrived);
  const stored = [...collection.versions, ...collection.tombstones].filter(isStored);
  const met = new Set(Array.from(new Set([...stored.map(({ origin }) => origin), ...memory.origins]), scopeOf));
  // Entries that name no source are stored as the seen file's own.
  if (arrived.some(({ origin, post }) => origin === undefined && post?.isStored)) met.add(NO_ORIGIN);
  const isMet = (origin: string | undefined): boolean => origin !== undefined && met.has(scopeOf(origin));

  const inputs = collection.documents.filter(({ role }) => role === 'input');
  const collected = arrived.filter(({ document }) => subscriptionOf(document) === undefined);
  const sources = [...inputs.flatMap((input) => subscriptionOf(input) ?? []), ...collected.map(({ origin }) => origin)];
  for (const source of new Set(sources.map((origin) => withForbiddenEncoded(origin ?? NO_ORIGIN))))
    if (notesAll || !isMet(source)) memory.of(source).isMet = true;
  return ({ origin = NO_ORIGIN, document }) => !isMet(origin) && !isMet(subscriptionOf(document));
}

export interface Stories {
  /** The posts to tell, each with the duplicates that count as told with it. */
  told: Map<Version, Version[]>;
  /** New posts that are only recorded. */
  untold: Version[];
}

/** `fresh` are the new posts, and `known` the stored ones. */
export function storiesOf(
  collection: Collection,
  { fresh, known }: { fresh: readonly Version[]; known: readonly Version[] },
  isBacklog: (version: Version) => boolean,
  dedupe: readonly DedupeKey[],
): Stories {
  const stories = new Map(fresh.map((version): [Version, Version[]] => [version, []]));
  const untold: Version[] = [];
  // One feed's backlog must not silence another's news.
  const rankOf = (version: Version): number => (stories.has(version) ? 1 + Number(isBacklog(version)) : 0);
  for (const by of fresh.length > 0 ? dedupe : []) {
    for (const group of duplicatesAmong([...known, ...stories.keys()], by, (each) => storyOf(each, collection))) {
      const [original, ...others] = group.sort((a, b) => rankOf(a) - rankOf(b) || byOriginality(a, b));
      const duplicates = stories.get(original as Version) ?? untold;
      for (const other of others.filter((version) => stories.has(version))) {
        duplicates.push(other, ...(stories.get(other) ?? []));
        stories.delete(other);
      }
    }
  }
  for (const [version, duplicates] of stories) {
    if (!isBacklog(version)) continue;
    untold.push(version, ...duplicates);
    stories.delete(version);
  }
  return { told: stories, untold };
}
