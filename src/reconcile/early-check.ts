import type { PostIndex } from '../identity/post-index.js';
import type { Entry } from '../model/records.js';
import { Known } from './changes.js';
import type { Collection } from './collection.js';
import { identify } from './identify.js';
import type { Version } from './versions.js';

/** Answers as reconcile() would, for an entry that needs no other entry of its document to be recognised. */
export class EarlyCheck {
  readonly #known: Known;
  #index: PostIndex<Version> | undefined;

  constructor(private readonly collection: Collection) {
    this.#known = new Known(collection);
  }

  /** Undefined if that depends on the rest of its document, as for an RSS item. */
  isKnown(entry: Entry): boolean | undefined {
    const version = this.collection.versionOf(entry, { kind: 'unread', place: undefined, load: () => entry });
    if (version.guid !== undefined || version.madeUp) return undefined;
    this.#index ??= identify(this.collection);
    version.post = this.#index.find(version);
    return this.#known.has(version);
  }
}
