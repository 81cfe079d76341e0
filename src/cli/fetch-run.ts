import { AtompipeError } from '../diagnostics.js';
import type { Client } from '../fetch/client.js';
import { readStates, writeStates } from '../fetch/state.js';
import type { Subscription } from '../fetch/subscription.js';
import { removeCopiesBut } from '../fetch/unlisted.js';
import { Visit, type VisitOptions } from '../fetch/visit.js';
import { secondsOf } from '../model/dates.js';
import type { Arguments } from './arguments.js';
import { EXIT, type ExitStatus } from './command.js';
import { describeFailure, type Messages } from './messages.js';

const SAVE_EVERY_MS = 10_000;
function ifWritable(write: () => void): void {
  try {
    write();
  } catch {
    // The last write reports it.
  }
}

/** Brings every copy up to date. The caller holds the lock of the folder. */
export async function fetchAll(
  listed: readonly Subscription[],
  client: Client,
  options: VisitOptions,
  args: Arguments,
  messages: Messages,
): Promise<ExitStatus> {
  const { folder, now } = options;
  const graceEnd = secondsOf(args.times('grace')[0]) ?? Number.POSITIVE_INFINITY;
  const states = readStates(folder, messages.warn);
  const count = { done: 0, failed: 0, gone: 0 };

  async function update(subscription: Subscription): Promise<void> {
    const { address, fault } = subscription;
    const state = states.get(address) ?? {};
    states.set(address, state);
    try {
      if (fault) throw new AtompipeError('address', fault);
      const visit = new Visit(subscription, state, client, options);
      if (visit.isDue) await visit.run();
      else if (state.isGone) count.gone++;
    } catch (error) {
      const failure = error instanceof AtompipeError ? error : new AtompipeError('internal', describeFailure(error));
      Object.assign(state, {
        lastError: failure.message,
        lastErrorAt: now(),
        failingSince: state.failingSince ?? now(),
      });
      // These will not mend themselves, or will not come up again.
      const hasNoGrace = state.isGone || failure.code === 'address' || failure.code === 'write';
      if (hasNoGrace || (state.failingSince ?? 0) <= graceEnd) {
        failure.file ??= address;
        messages.fail(failure);
        count.failed++;
      }
    }
    count.done++;
    messages.progress(() => `${count.done} of ${listed.length} feeds, ${count.failed} failed`);
  }

  // So that a long run that is killed has not asked for nothing.
  const saving = setInterval(() => ifWritable(() => writeStates(folder, states)), SAVE_EVERY_MS);
  await Promise.all(listed.map(update)).finally(() => clearInterval(saving));
  if (args.has('remove-unlisted')) {
    removeCopiesBut(folder, listed);
    const wanted = new Set(listed.map(({ address }) => address));
    for (const address of states.keys()) if (!wanted.has(address)) states.delete(address);
  }
  writeStates(folder, states);
  return count.failed === 0 ? EXIT.done : count.failed < listed.length - count.gone ? EXIT.skipped : EXIT.failed;
}
