// In: records.
// Out: the same records, safe to republish: HTML has passed an allow-list, addresses are absolute, and script links are gone.

import { type SanitizeOptions, Sanitizer } from '../formats/sanitizer.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import type { RecordStream } from './parts/transform.js';
import { streamOf } from './parts/transform.js';

export function sanitize(options: SanitizeOptions = {}): RecordStream {
  return streamOf(options, (given) => new SanitizeStage(given));
}

class SanitizeStage extends Sanitizer implements Stage {
  write(record: AtomRecord, emit: (record: AtomRecord) => void): void {
    if (!this.leavesOut(record)) emit(this.sanitized(record));
  }

  end(): AtomRecord[] {
    this.reportUnpublished();
    return [];
  }
}
