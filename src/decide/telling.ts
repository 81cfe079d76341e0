import { withForbiddenEncoded } from '../base/xml/characters.js';
import { isMergedFeed } from '../model/derived.js';
import { scopeOf } from '../model/identity/labels.js';
import { NO_ORIGIN } from '../model/ids.js';
import { byOriginality } from './dedupe.js';
import { type DedupeKey, duplicatesAmong } from './duplicates.js';
import type { Evidence } from './evidence.js';
import { type Memory, type MemoryChange, remembering } from './memory.js';
import { hasArrived, type InputDocument, isStored, type Version } from './versions.js';

// Which new posts a reader is told of.

/** A merged feed only collects; its entries' sources are what the user has subscribed to. */
const subscriptionOf = ({ feed, feedId }: InputDocument): string | undefined =>
  isMergedFeed(feed) ? undefined : feedId;

export interface Meeting {
  /** With the new sources of the inputs noted as met. */
  memory: Memory;
  isOfNewSource(version: Version): boolean;
}

/** With `notesAll`, it also notes the sources that are known only by entries, which may be trimmed away. */
export function meetingOf({ documents, versions, tombstones, memory }: Evidence, notesAll: boolean): Meeting {
  const arrived = versions.filter(hasArrived);
  const stored = [...versions, ...tombstones].filter(isStored);
  const met = new Set(Array.from(new Set([...stored.map(({ origin }) => origin), ...memory.keys()]), scopeOf));
  // Entries that name no source are stored as the seen file's own.
  if (arrived.some(({ origin, post }) => origin === undefined && post?.isStored)) met.add(NO_ORIGIN);
  const isMet = (origin: string | undefined): boolean => origin !== undefined && met.has(scopeOf(origin));

  const inputs = documents.filter(({ role }) => role === 'input');
  const collected = arrived.filter(({ document }) => subscriptionOf(document) === undefined);
  const sources = [...inputs.flatMap((input) => subscriptionOf(input) ?? []), ...collected.map(({ origin }) => origin)];
  const noted = [...new Set(sources)]
    .map((origin) => withForbiddenEncoded(origin ?? NO_ORIGIN))
    .flatMap((origin): MemoryChange[] => (notesAll || !isMet(origin) ? [[origin, { met: 'true' }]] : []));
  return {
    memory: remembering(memory, noted),
    isOfNewSource: ({ origin = NO_ORIGIN, document }) => !isMet(origin) && !isMet(subscriptionOf(document)),
  };
}

export interface Stories {
  /** The posts to tell, each with the duplicates that count as told with it. */
  told: Map<Version, Version[]>;
  /** New posts that are only recorded. */
  untold: Version[];
}

/** `fresh` are the new posts, and `known` the stored ones. */
export function storiesOf(
  { fresh, known }: { fresh: readonly Version[]; known: readonly Version[] },
  isBacklog: (version: Version) => boolean,
  dedupe: readonly DedupeKey[],
): Stories {
  const stories = new Map(fresh.map((version): [Version, Version[]] => [version, []]));
  const untold: Version[] = [];
  // One feed's backlog must not silence another's news.
  const rankOf = (version: Version): number => (stories.has(version) ? 1 + Number(isBacklog(version)) : 0);
  for (const by of fresh.length > 0 ? dedupe : []) {
    for (const group of duplicatesAmong([...known, ...stories.keys()], by)) {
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
