import { AtompipeError } from '../diagnostics.js';
import { SideFile } from './side-files.js';
import { attempt } from './system-error.js';

export interface Lock {
  /** Throws if another host took this run for dead and removed its lock. */
  confirm(): void;
  release(): void;
}

/**
 * Each contender makes its own lock file and then looks for others; it holds the lock if it sees none. Of two that
 * overlap, at least one sees the other. No run ever removes a living run's file, so breaking a stale lock has no race.
 */
export async function acquireLock(target: string, shownAs: string, onWait: () => void): Promise<Lock> {
  const file = new SideFile(target, 'lock');
  const tryToLock = (): boolean => {
    if (file.sweepAndFindRival()) return false;
    file.create();
    if (!file.sweepAndFindRival()) return true;
    file.remove();
    return false;
  };
  for (let wait = 10; !attempt('write', shownAs, tryToLock); wait = Math.min(wait * 1.5, 250)) {
    onWait();
    await new Promise((resolve) => setTimeout(resolve, wait * (0.5 + Math.random())));
  }
  return {
    confirm() {
      if (!file.exists) throw new AtompipeError('write', 'the lock was lost, so nothing is written', { file: shownAs });
    },
    release: () => file.remove(),
  };
}
