import type { PostIndex } from '../identity/post-index.js';
import { listMarkOf } from '../model/marks.js';
import type { Entry } from '../model/records.js';
import { keptElsewhere } from '../model/stage.js';
import { Known } from './changes.js';
import type { Collection } from './collection.js';
import { identify } from './identify.js';
import { Memory } from './memory.js';
import type { MergeOptions } from './options.js';
import { withRemembered } from './remembered-options.js';
import type { Version } from './versions.js';

/** Answers as reconcile() would, for an entry that needs no other entry of its document to be recognised. */
export class EarlyCheck {
  #stored:
    | {
        index: PostIndex<Version>;
        known: Known;
        origins: Set<string | undefined>;
        moves: Map<string, string>;
        recognises: boolean;
      }
    | undefined;

  constructor(private readonly collection: Collection) {}

  /** Undefined if that depends on the rest of its document, as for an RSS item, or one that may have been renamed. */
  isKnown(entry: Entry): boolean | undefined {
    const { collection } = this;
    const version = collection.versionOf(
      entry,
      keptElsewhere(() => entry),
    );
    if (version.guid !== undefined || version.madeUp) return undefined;
    const { index, known, origins, moves, recognises } = this.#read();
    const post = index.find(version);
    // The entries that follow must find this post taken.
    if (post)
      collection.versions.push({
        ...version,
        unread: keptElsewhere(() => collection.entry(post.first)),
      });
    const isElsewhere = origins.size > 0 && !origins.has(version.origin);
    const isSaidToMove = moves.has(version.origin ?? '') || listMarkOf(version.document.feed, 'was').length > 0;
    const mayHaveMoved = isElsewhere && (isSaidToMove || (recognises && !version.hasSource));
    if (!post && (mayHaveMoved || index.mayBeRenamed(version))) return undefined;
    return known.has({ ...version, post });
  }

  #read() {
    if (this.#stored) return this.#stored;
    const { collection } = this;
    const { perSource, exactIds } = withRemembered<MergeOptions>({}, collection);
    const memory = new Memory(collection.archives);
    this.#stored = {
      index: identify(collection, { perSource, memory, recognises: !exactIds }),
      known: new Known(collection, memory),
      origins: new Set(collection.versions.map(({ origin }) => origin)),
      moves: memory.moves(),
      recognises: !exactIds,
    };
    return this.#stored;
  }
}
