import { dateFromTime } from '../model/options.js';
import { Dating } from './dating.js';
import type { Evidence } from './evidence.js';
import { withFirstDates } from './first-dates.js';
import { withHiddenPosts, withPosts } from './identify.js';
import { withInferredDeletions } from './missing.js';
import type { ReconcileOptions } from './options.js';
import { withRemembered } from './remembered-options.js';
import { type Selection, selected } from './selection.js';
import { type Settlement, settled } from './settle.js';
import { withMoves } from './sources.js';
import { withBacklogs } from './undated.js';

// The centre of every update. Each step takes values and gives new ones: nothing here changes its arguments, or reads
// or writes a file. docs/architecture.md follows an entry through the steps.

export interface Outcome extends Selection {
  /** With those that the archive remembers. */
  readonly options: ReconcileOptions;
  readonly dating: Dating;
  /** Once posts have been told apart, and deletions inferred. */
  readonly evidence: Evidence;
  readonly settlement: Settlement;
}

/** Says of each version which source it is from, which post it is, and when it was first seen. Their order stays. */
export function recognised(gathered: Evidence, options: ReconcileOptions): Evidence {
  const recognises = gathered.hasArchive && !options.exactIds && !options.areIdsFinal;
  const located = withMoves(gathered, recognises);
  const identified = withHiddenPosts(withPosts(located, { ...options, recognises }));
  return gathered.hasArchive ? withBacklogs(withFirstDates(identified)) : identified;
}

/** What is stored and what has arrived give a decision on each post. */
export function decide(gathered: Evidence, given: ReconcileOptions): Outcome {
  const options = withRemembered(given, gathered);
  const dating = new Dating(dateFromTime(options.now), gathered.hasArchive);
  const evidence = withInferredDeletions(recognised(gathered, options), options, dating.now);
  const settlement = settled(evidence, options);
  return { options, dating, evidence, settlement, ...selected(evidence, settlement, options, dating) };
}
