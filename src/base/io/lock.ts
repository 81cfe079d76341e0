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
export async function acquireLock(target: string, shownAs: string, onWait: (rival: string) => void): Promise<Lock> {
  const file = new SideFile(target, 'lock');
  /** Gives the lock file of the run that is in the way, if any. */
  const tryToLock = (): string | undefined => {
    const holder = file.sweepAndFindRival();
    if (holder) return holder;
    file.create();
    const rival = file.sweepAndFindRival();
    if (rival) file.remove();
    return rival;
  };
  for (let wait = 10; ; wait = Math.min(wait * 1.5, 250)) {
    const rival = attempt('write', shownAs, tryToLock);
    if (!rival) break;
    onWait(rival);
    await new Promise((resolve) => setTimeout(resolve, wait * (0.5 + Math.random())));
  }
  return {
    confirm() {
      if (!file.exists) throw new AtompipeError('write', 'the lock was lost, so nothing is written', { file: shownAs });
    },
    release: () => file.remove(),
  };
}
