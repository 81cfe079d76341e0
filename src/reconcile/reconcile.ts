import { dateFromTime } from '../model/options.js';
import { Known } from './changes.js';
import type { Collection } from './collection.js';
import { Dating } from './dating.js';
import { identify } from './identify.js';
import { Inference } from './infer.js';
import { Memory } from './memory.js';
import type { ReconcileOptions } from './options.js';
import { Outcome } from './outcome.js';
import { withRemembered } from './remembered-options.js';
import { settle } from './settle.js';
import { dateAsBefore } from './undated.js';

/** Records that come with no feed become the archive's own, so its tombstones must cover them from the start. */
function adoptLooseRecords({ versions, archives: [archive] }: Collection): void {
  if (!archive) return;
  for (const version of versions) if (!version.document.feed && !version.hasSource) version.feedKey = archive.feedKey;
}

/** What is stored and what has arrived give what is kept, and what has changed. */
export function reconcile(collection: Collection, given: ReconcileOptions = {}): Outcome {
  const options = withRemembered(given, collection);
  const { perSource = false, exactIds, areIdsFinal, memory = new Memory(collection.archives) } = options;
  const dating = new Dating(dateFromTime(options.now), collection.hasArchive);
  const known = new Known(collection, memory);

  const recognises = collection.hasArchive && !exactIds && !areIdsFinal;
  identify(collection, { perSource, areIdsFinal, recognises, memory: collection.hasArchive ? memory : undefined });
  if (collection.hasArchive) {
    adoptLooseRecords(collection);
    dateAsBefore(collection, memory);
  }
  if (options.inferDeletions) {
    const inference = new Inference(collection, Boolean(options.complete), dating.now);
    if (options.cannotWait) inference.atOnce();
    else inference.byHabit(memory, perSource);
  }
  return new Outcome(collection, options, dating, settle(collection, options.keepRevisions), known, memory);
}
