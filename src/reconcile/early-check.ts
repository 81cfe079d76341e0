import { scopeOf } from '../identity/labels.js';
import { listMarkOf } from '../model/marks.js';
import type { Entry } from '../model/records.js';
import { keptElsewhere } from '../model/stage.js';
import type { Collection } from './collection.js';
import { indexOf } from './identify.js';
import { knownIn } from './known.js';
import { movesIn } from './memory.js';
import type { MergeOptions } from './options.js';
import { withRemembered } from './remembered-options.js';

/** Answers as decide() would, for an entry that needs no other entry of its document to be recognised. */
export class EarlyCheck {
  #stored: ReturnType<typeof storedIn> | undefined;

  constructor(private readonly collection: Collection) {}

  /** Undefined if that depends on the rest of its document, as for an RSS item, or one that may have been renamed. */
  isKnown(entry: Entry): boolean | undefined {
    const { collection } = this;
    const version = collection.versionOf(
      entry,
      keptElsewhere(() => entry),
    );
    if (version.guid !== undefined || version.madeUp) return undefined;
    this.#stored ??= storedIn(collection);
    const { index, isKnown, origins, moves, recognises } = this.#stored;
    const post = index.find(version);
    if (index.isInDoubt(version, post)) return undefined;
    // The entries that follow must find this post taken.
    if (post)
      collection.versions.push({
        ...version,
        unread: keptElsewhere(() => collection.entry(post.first)),
      });
    const isElsewhere = origins.size > 0 && !origins.has(version.origin);
    const isSaidToMove = moves.has(scopeOf(version.origin)) || listMarkOf(version.document.feed, 'was').length > 0;
    const mayHaveMoved =
      isElsewhere &&
      (isSaidToMove || (recognises && (!version.hasSource || version.origin !== version.document.feedId)));
    if (!post && (mayHaveMoved || collection.tombstones.some(({ hides }) => hides))) return undefined;
    return isKnown({ ...version, post });
  }
}

function storedIn(collection: Collection) {
  const evidence = collection.evidence();
  const { perSource, exactIds } = withRemembered<MergeOptions>({}, evidence);
  return {
    index: indexOf(evidence, { perSource, recognises: !exactIds }, () => {}),
    isKnown: knownIn(evidence),
    origins: new Set(evidence.versions.map(({ origin }) => origin)),
    moves: movesIn(evidence.memory),
    recognises: !exactIds,
  };
}
