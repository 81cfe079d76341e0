import { quote, type Warning } from '../base/diagnostics.js';
import { groupBy } from '../base/order.js';
import { instantFromTime } from '../model/options.js';
import type { Decision } from './decisions.js';
import { deletedBy, newestOfEach, tombstoneFinder, verdictsOn } from './deletions/tombstones.js';
import type { Evidence } from './evidence.js';
import type { MergeOptions } from './options.js';
import { fileOf, type HeldTombstone, isFromTrash, isStored, type Version } from './versions.js';

export interface Settlement {
  readonly survivors: readonly Version[];
  readonly deleted: readonly Version[];
  /** Those to keep. */
  readonly tombstones: readonly HeldTombstone[];
  readonly decisions: readonly Decision[];
  readonly warnings: readonly Warning[];
}

/** Without each inferred tombstone whose entry a later input holds, or for which the publisher has sent its own. */
function validTombstones({ tombstones, versions, stale }: Evidence): readonly HeldTombstone[] {
  const find = tombstoneFinder(tombstones.filter(({ isInferred }) => isInferred));
  const laterWords = [
    ...versions.filter(({ document }) => !stale.has(document)),
    ...tombstones.flatMap((own) =>
      own.isInferred ? [] : { ...own, id: own.ref, date: own.when, takesIdOf: undefined },
    ),
  ];
  const voided = new Set<HeldTombstone>();
  for (const word of laterWords)
    for (const held of find(word)) {
      // The page of a post that has been renamed is gone, and the post is not.
      if (word.document.rank > held.document.rank || (word.takesIdOf && word.document === held.document))
        voided.add(held);
    }
  return tombstones.filter((held) => !voided.has(held));
}

/** A tombstone that takes an entry's source speaks for that origin in every later run, so it must in this one too. */
function withAdoptedOrigins(tombstones: readonly HeldTombstone[], versions: readonly Version[]): HeldTombstone[] {
  const sourceless = tombstones.filter(({ hasSource }) => !hasSource);
  const verdicts = verdictsOn(
    sourceless,
    versions.filter(({ hasSource }) => hasSource),
  );
  return tombstones.map((tombstone) => {
    const takesSourceOf = verdicts.get(tombstone)?.deleted;
    return takesSourceOf ? { ...tombstone, takesSourceOf, origin: takesSourceOf.origin } : tombstone;
  });
}

/** Merging a trash back into its archive undoes whatever deleted its posts. */
function withoutUndone(tombstones: HeldTombstone[], versions: readonly Version[]): HeldTombstone[] {
  const restored = versions.filter(isFromTrash);
  const keys = new Set(restored.flatMap(({ origin, id, alias }) => [`${origin} ${id}`, `${origin} ${alias}`]));
  return tombstones.filter((held) => !(isStored(held) && keys.has(`${held.origin} ${held.ref}`)));
}

function overreach({ ref, document }: HeldTombstone): Warning {
  const message = `the tombstone for ${quote(ref)} is not from the entry's feed; ignored (--any-source would apply it)`;
  return { code: 'foreign-tombstone', message, ...fileOf(document) };
}

/** One for each stored version, and one for each post that was not stored. */
function decisionsOn(deleted: readonly Version[], tombstones: readonly HeldTombstone[]): Decision[] {
  const inferred = new Map(tombstones.flatMap(({ ref, reason }) => (reason ? [[ref, reason]] : [])));
  const hidden = new Set(tombstones.flatMap(({ ref, hides }) => (hides ? ref : [])));
  const byPost = groupBy(deleted, ({ post }) => post);
  return deleted.flatMap((version) => {
    if (!isStored(version) && byPost.get(version.post)?.[0] !== version) return [];
    const reason = inferred.get(version.id);
    return {
      kind: reason || isStored(version) ? 'deleted' : 'ignored',
      version,
      reason: reason ?? (hidden.has(version.id) ? 'you have hidden it' : 'a tombstone deletes it'),
    };
  });
}

/** Applies the tombstones. With revisions, those that a republished entry or a newer tombstone has overtaken stay too. */
export function settled(evidence: Evidence, { keepRevisions, dropTombstones, expire }: MergeOptions): Settlement {
  const refs = new Set(evidence.tombstones.map(({ ref }) => ref));
  const named = evidence.versions.filter(({ id }) => refs.has(id));
  const all = withoutUndone(
    withAdoptedOrigins(validTombstones({ ...evidence, versions: named }), named),
    evidence.versions,
  );
  const [deleted, verdicts] = [named.filter(deletedBy(all)), verdictsOn(all, named)];
  const [isDeleted, namedIds] = [new Set(deleted), new Set(named.map(({ id }) => id))];
  const oldest = instantFromTime(expire) ?? '';
  const tombstones = all.flatMap((tombstone) => {
    const verdict = verdicts.get(tombstone);
    const isSpent = verdict === undefined || verdict.isOutdated || (tombstone.isExtra && !verdict.deleted);
    const isWanted = !dropTombstones && (tombstone.hides || tombstone.when >= oldest) && (keepRevisions || !isSpent);
    return isWanted ? { ...tombstone, deleted: verdict?.deleted } : [];
  });
  const warnings = [...verdicts].flatMap(([tombstone, { deleted, isOutdated }]) =>
    !deleted && !isOutdated && namedIds.has(tombstone.ref) ? overreach(tombstone) : [],
  );
  const survivors = evidence.versions.filter((version) => !isDeleted.has(version));
  return { survivors, deleted, tombstones, decisions: decisionsOn(deleted, all), warnings };
}

/** The newest for each origin and ref, and no `ref` and `when` pair twice (RFC 6721 section 3). */
export function distinctTombstones(tombstones: readonly HeldTombstone[], keepOlder = false): HeldTombstone[] {
  const originKey = ({ origin, ref }: HeldTombstone): string => JSON.stringify([origin, ref]);
  const newest = keepOlder ? tombstones : newestOfEach(tombstones, originKey);
  // Of two with one pair, a stranger's must not push out the one that does the deleting.
  const byMerit = newest.toSorted((a, b) => merit(b) - merit(a));
  const kept = new Set(newestOfEach(byMerit, ({ ref, when }) => `${when} ${ref}`));
  return newest.filter((tombstone) => kept.has(tombstone));
}

function merit(tombstone: HeldTombstone): number {
  return isStored(tombstone) ? 2 : tombstone.deleted ? 1 : 0;
}
