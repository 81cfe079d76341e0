// Most inputs of an hourly run are as they were an hour ago. One that an archive has absorbed would change nothing if it
// came again, so its items need not be read, unless another input disturbs its source. In doubt, an input is read.

import { standInsOf } from '../identity/key.js';
import { idLabel, scopeOf } from '../identity/labels.js';
import { listMarkOf } from '../model/marks.js';
import { instantFromTime } from '../model/options.js';
import { groupBy } from '../order.js';
import type { Outcome } from './decide.js';
import { keptIn } from './decisions.js';
import type { Evidence } from './evidence.js';
import { movesIn } from './memory.js';
import type { MergeOptions } from './options.js';
import { hasArrived, type InputDocument, isStored, type Version } from './versions.js';

/** Under --limit, --dedupe or --any-source, one feed's entries depend on all the inputs. Under --until, they depend on the time. */
export function treatsSourcesApart(options: MergeOptions): boolean {
  const { limit, limitPerSource, dedupe, anySource, since, until, perSource } = options;
  const sharesRoom = (limit ?? limitPerSource) !== undefined || Boolean(dedupe?.length);
  return !sharesRoom && !anySource && until === undefined && (since === undefined || Boolean(perSource));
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
  for (const { id, guid, alias, origin } of namers.size > 0 ? evidence.versions.filter(isStored) : [])
    for (const each of [id, guid, alias]) {
      const voice = each === undefined ? undefined : namers.get(idLabel(each));
      if (voice) note(origin, voice);
    }
  return (document) => speakers.get(sourceKeyOf(document.feedId)) !== document;
}

/** Gives the test of whether an archive has a version under its origin and date, or would never take it. */
export function heldIn({ decisions, settlement, options }: Outcome): (version: Version) => boolean {
  const since = instantFromTime(options.since) ?? '';
  const hidden = new Set(settlement.tombstones.flatMap(({ ref, hides }) => (hides ? ref : [])));
  const deleted = new Set(settlement.deleted);
  const kept = groupBy(
    keptIn(decisions).filter(({ post }) => post && hasArrived(post.latest)),
    ({ post }) => post,
  );
  const keyOf = ({ origin, date, isFirstSeen }: Version): string => `${origin} ${isFirstSeen ?? date}`;
  return (version) => {
    const { id, post, date, isFirstSeen } = version;
    if (deleted.has(version)) return hidden.has(id);
    return (
      (date !== undefined && date < since && !isFirstSeen) ||
      Boolean(kept.get(post)?.map(keyOf).includes(keyOf(version)))
    );
  };
}

/** The documents that need not be read again: no other input disturbs them, they have no tombstones, and all their entries are held. */
export function absorbedIn({ evidence, options }: Outcome, isHeld: (version: Version) => boolean): Set<InputDocument> {
  const isDisturbed = disturbedIn(evidence, options.perSource);
  const absorbed = new Set(evidence.documents.filter((document) => !isDisturbed(document)));
  for (const { document, reason } of evidence.tombstones) if (!reason) absorbed.delete(document);
  for (const version of evidence.versions.filter(hasArrived)) {
    const { origin, document, post } = version;
    // A later input that has the same post may drop it, and this version then counts.
    if (origin !== document.feedId || post?.latest.document !== document || !isHeld(version)) absorbed.delete(document);
  }
  return absorbed;
}
