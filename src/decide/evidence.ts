import type { Warning } from '../base/diagnostics.js';
import type { Decision } from './decisions.js';
import type { Memory } from './memory.js';
import type { InputDocument, Posts } from './versions.js';

/** All that is known of a group. Each step of decide() takes one, and gives a new one. Its lists go by the rank of their documents. */
export interface Evidence extends Posts {
  /** The run has an archive, though that may be empty yet. */
  readonly hasArchive: boolean;
  readonly memory: Memory;
  /** A later snapshot of their feed has been taken in before, so a post in them has not come back. */
  readonly stale: ReadonlySet<InputDocument>;
  readonly decisions: readonly Decision[];
  readonly warnings: readonly Warning[];
}
