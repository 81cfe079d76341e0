import { isDeepStrictEqual } from 'node:util';
import { edited, withoutChange } from '../model/edit.js';
import type { Entry } from '../model/records.js';
import { ownDateOf, withoutSuppliedDate } from '../model/supplied-date.js';
import { Dating } from './dating.js';
import { decisionsOfKind } from './decisions.js';
import { knownIn } from './known.js';
import type { Memory } from './memory.js';
import { memoryOf } from './memory.js';
import type { MergeOptions, ReconcileOptions } from './options.js';
import { entryOf, withSource } from './records.js';
import type { Result } from './result.js';
import { sorted } from './sort.js';
import { meetingOf, storiesOf } from './telling.js';
import type { Version } from './versions.js';
import { archivesIn, hasArrived, isStored } from './versions.js';

/** A new entry. */
export interface NewsItem {
  /** As it is told: with its feed as source, and with its feed's date if it has none. */
  entry: Entry;
  /** What to record once it has been told: itself as it was published, and its duplicates. */
  recorded: Entry[];
}

export interface NewsOptions extends Pick<MergeOptions, 'dedupe' | 'limit'> {
  /** Tell nothing of a source that has never been met. */
  skipBacklog: boolean;
}

export interface News {
  /** Oldest first. Each is read when it is called for. */
  items: (() => NewsItem)[];
  /** To record at once: backlogs, duplicates of what has been told, and known entries that have changed. */
  untold: Iterable<Entry>;
  /** What is known of the sources, if this run has learnt anything. */
  memory: Memory | undefined;
}

/** The options with which to decide for newsIn(). */
export const FOR_SEEN_FILE: ReconcileOptions = { isForSeenFile: true, keepRevisions: false, sort: 'none' };

function published(version: Version): Entry {
  const own = withoutChange(withoutSuppliedDate(entryOf(version)));
  return edited(withSource(own, version.document), { id: version.id, standalone: undefined });
}

function* allPublished(versions: readonly Version[]): Iterable<Entry> {
  for (const version of versions) yield published(version);
}

function itemOf(version: Version, duplicates: readonly Version[]): NewsItem {
  const [entry, { feed }] = [published(version), version.document];
  const feedDate = version.date === undefined ? feed && ownDateOf(feed) : undefined;
  return {
    entry: feedDate ? edited(entry, { updated: feedDate }) : entry,
    recorded: [entry, ...allPublished(duplicates)],
  };
}

/** What some inputs have that a seen file has not. */
export function newsIn(result: Result, { skipBacklog, dedupe = [], limit }: NewsOptions): News {
  const isKnown = knownIn(result);
  const versionsThatAre = (kind: 'new' | 'edited'): Version[] =>
    decisionsOfKind(result.decisions, kind).map(({ version }) => version);
  const fresh = versionsThatAre('new').filter((version) => !isKnown(version));
  const { memory, isOfNewSource } = meetingOf(result, skipBacklog);
  const isBacklog = (version: Version): boolean => skipBacklog && isOfNewSource(version);
  const { told, untold } = storiesOf({ fresh, known: result.versions.filter(isStored) }, isBacklog, dedupe);
  const oldestFirst = sorted(
    [...told.keys()],
    result.survivors.filter(hasArrived),
    new Dating(result.dating.now, false),
  ).reverse();
  const hasLearnt = !isDeepStrictEqual(memory, memoryOf(archivesIn(result)));
  return {
    items: oldestFirst.slice(0, limit).map((version) => () => itemOf(version, told.get(version) ?? [])),
    untold: allPublished([...versionsThatAre('edited'), ...untold]),
    memory: hasLearnt ? memory : undefined,
  };
}
