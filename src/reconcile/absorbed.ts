// Most inputs of an hourly run are as they were an hour ago. One that an archive has absorbed would change nothing if it
// came again, so its items need not be read, unless another input disturbs its source. In doubt, an input is read.

import { standInsOf } from '../identity/key.js';
import { idLabel, scopeOf } from '../identity/labels.js';
import { feedIdOf } from '../model/ids.js';
import { listMarkOf } from '../model/marks.js';
import { instantFromTime } from '../model/options.js';
import { groupBy } from '../order.js';
import type { Outcome } from './decide.js';
import { keptIn } from './decisions.js';
import type { Evidence } from './evidence.js';
import { movesIn } from './memory.js';
import type { MergeOptions } from './options.js';
import { hasArrived, type InputDocument, isStored, type Version } from './versions.js';

/** Under --limit, --dedupe or --any-source, one feed's entries depend on all the inputs. */
export function treatsSourcesApart({
  limit,
  limitPerSource,
  dedupe,
  anySource,
  since,
  perSource,
}: MergeOptions): boolean {
  const sharesRoom = (limit ?? limitPerSource) !== undefined || Boolean(dedupe?.length);
  return !sharesRoom && !anySource && (since === undefined || Boolean(perSource));
}

const sourceKeyOf = (origin: string | undefined): string => scopeOf(origin).toLowerCase();

type Voice = InputDocument | 'several';
type Voices = Map<string, Voice>;

function addVoice(voices: Voices, key: string, voice: Voice): void {
  voices.set(key, (voices.get(key) ?? voice) === voice ? voice : 'several');
}

/** Gives the test of whether any other input has a say in a document's source, by what has been read of them. */
export function disturbedIn(evidence: Evidence, perSource = false): (document: InputDocument) => boolean {
  const speakers: Voices = new Map();
  const note = (origin: string | undefined, voice: Voice): void => addVoice(speakers, sourceKeyOf(origin), voice);
  const moves = movesIn(evidence.memory);
  for (const document of evidence.documents.filter(({ role }) => role === 'input')) {
    const { feed, feedId = '' } = document;
    for (const name of [feedId, ...listMarkOf(feed, 'was'), ...(perSource ? [] : standInsOf(feed))])
      for (const origin of [name, moves.get(scopeOf(name)) ?? name]) note(origin, document);
  }
  const namers: Voices = new Map();
  const name = (id: string | undefined, document: InputDocument): void => {
    if (id !== undefined) addVoice(namers, idLabel(id), document);
  };
  for (const { id, guid, origin, document } of evidence.versions.filter(hasArrived)) {
    if (origin !== document.feedId) note(origin, document);
    if (!perSource || origin === undefined) for (const each of [id, guid]) name(each, document);
  }
  for (const { ref, origin, document } of evidence.tombstones.filter(hasArrived)) {
    note(origin, document);
    name(ref, document);
  }
  for (const { id, guid, origin } of namers.size > 0 ? evidence.versions.filter(isStored) : []) {
    const voices = [namers.get(idLabel(id)), guid === undefined ? undefined : namers.get(idLabel(guid))];
    for (const voice of voices) if (voice) note(origin, voice);
  }
  return (document) => speakers.get(sourceKeyOf(document.feedId)) !== document;
}

/** Gives the test of whether the archive has absorbed a document. A copy that was skipped had been absorbed by an earlier run. */
export function absorbedIn({
  evidence,
  decisions,
  settlement,
  options,
}: Outcome): (document: InputDocument) => boolean {
  const kept = keptIn(decisions);
  const since = instantFromTime(options.since) ?? '';
  const isTooOld = ({ date, isFirstSeen }: Version): boolean => date !== undefined && date < since && !isFirstSeen;
  const [isKept, deleted] = [new Set(kept), new Set(settlement.deleted)];
  const hidden = new Set(settlement.tombstones.flatMap(({ ref, hides }) => (hides ? ref : [])));
  const keptByPost = groupBy(
    kept.filter(({ post }) => post && hasArrived(post.latest)),
    ({ post }) => post,
  );
  const isHeld = (version: Version): boolean =>
    keptByPost
      .get(version.post)
      ?.some(
        ({ origin, date, isFirstSeen }) =>
          origin === version.origin && isFirstSeen === version.isFirstSeen && (isFirstSeen || date === version.date),
      ) ?? false;
  const isTakenIn = (version: Version): boolean =>
    version.hasSource &&
    version.origin === feedIdOf(version.document.feed) &&
    version.date !== undefined &&
    (deleted.has(version) ? hidden.has(version.id) : isHeld(version) || isTooOld(version));

  const unfinished = new Set(evidence.tombstones.flatMap(({ document, reason }) => (reason ? [] : document)));
  const thinned = new Set<string | undefined>();
  for (const version of evidence.versions) {
    if (hasArrived(version)) {
      if (!isTakenIn(version)) unfinished.add(version.document);
    } else if (!isKept.has(version) && !isTooOld(version) && version.post?.latest.document === version.document)
      thinned.add(version.origin);
  }
  const read = new Set(evidence.versions.map(({ document }) => document));
  const unmoved = new Set(evidence.documents);
  return (document) =>
    unmoved.has(document) && !unfinished.has(document) && (read.has(document) || !thinned.has(document.feedId));
}

/** The same for a seen file, which has all the posts of the inputs but those that are `waiting` to be told. */
export function toldIn(
  { documents, versions, tombstones }: Evidence,
  waiting: readonly Version[],
): (document: InputDocument) => boolean {
  const posts = new Set(waiting.map(({ post }) => post));
  const unfinished = [
    ...versions.filter(({ post, origin, document }) => posts.has(post) || origin !== document.feedId),
    ...tombstones,
  ];
  const absorbed = new Set(documents);
  for (const { document } of unfinished) absorbed.delete(document);
  return (document) => absorbed.has(document);
}
