import { Sanitizer } from '../formats/sanitizer.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';

export class SanitizeStage extends Sanitizer implements Stage {
  write(record: AtomRecord, emit: (record: AtomRecord) => void): void {
    emit(this.sanitized(record));
  }

  end(): AtomRecord[] {
    return [];
  }
}
