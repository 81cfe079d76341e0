import { join } from 'node:path';
import pLimit from 'p-limit';
import { AtompipeError, describeFailure, type Messenger } from '../base/diagnostics.js';
import { statOf } from '../base/io/input.js';
import type { Output } from '../base/io/output.js';
import { type Client, HostHeld } from './client.js';
import { Privacy } from './privacy.js';
import type { FeedState } from './state.js';
import { readStates, writeStates } from './state.js';
import { concealCopy } from './stored-copy.js';
import { fileNameOf, type Subscription } from './subscription.js';
import { removeCopiesBut } from './unlisted.js';
import { Visit, type VisitOptions } from './visit.js';

const SAVE_EVERY_MS = 10_000;
function ifWritable(write: () => void): void {
  try {
    write();
  } catch {
    // The last write reports it.
  }
}

export interface RunOptions extends VisitOptions {
  folder: string;
  /** A feed that began to fail after this time, in seconds, is not reported yet. */
  graceEnd: number;
  removesUnlisted: boolean;
}

/** Of the feeds that could have been asked, how many were reported as failed. One that lacks a page is a success too. */
export interface Tally {
  feeds: number;
  failed: number;
}

/** What went wrong with a feed, with no secret. */
function failureOf(error: unknown, address: string, privacy: Privacy): AtompipeError {
  const failure = error instanceof AtompipeError ? error : new AtompipeError('internal', describeFailure(error));
  return Object.assign(failure, {
    message: privacy.maskedIn(failure.message),
    file: privacy.maskedIn(failure.file ?? address),
  });
}

/** Fetches all feeds at once, and writes them in their order. */
export async function fetchTo(
  output: Output,
  listed: readonly Subscription[],
  client: Client,
  options: VisitOptions,
  messages: Messenger,
): Promise<Tally> {
  const tally = { feeds: listed.length, failed: 0 };
  const copies = listed.map(async (subscription) => {
    const { address, fault } = subscription;
    const state: FeedState = {};
    let visit: Visit | undefined;
    try {
      if (fault) throw new AtompipeError('address', fault);
      visit = new Visit(subscription, state, client, options);
      await visit.run();
    } catch (error) {
      const cause =
        error instanceof HostHeld ? new AtompipeError('busy', 'not asked, as its host has answered 429') : error;
      messages.fail(failureOf(cause, address, new Privacy(subscription, state, options.headers)));
      tally.failed++;
      if (visit?.copy) tally.feeds++;
    }
    return visit?.copy;
  });
  for (let next = copies.shift(); next; next = copies.shift()) {
    output.writeBytes((await next) ?? Buffer.alloc(0));
    output.flush();
  }
  return tally;
}

/** Brings every copy up to date. The caller holds the lock of the folder. */
export async function fetchAll(
  listed: readonly Subscription[],
  client: Client,
  options: RunOptions,
  messages: Messenger,
): Promise<Tally> {
  const { folder, now, graceEnd } = options;
  const states = readStates(folder, messages.warn);
  const count = { done: 0, failed: 0, gone: 0, partly: 0 };
  // Stored copies are opened one at a time, so that the feeds are asked in order and few files are open at once.
  const inTurn = pLimit(1);

  async function update(subscription: Subscription): Promise<void> {
    const { address, fault } = subscription;
    const state = states.get(address) ?? {};
    states.set(address, state);
    // A clock that ran ahead must not put off the end of the grace.
    state.failingSince &&= Math.min(state.failingSince, now());
    try {
      if (fault) throw new AtompipeError('address', fault);
      const visit = await inTurn(async () => {
        await concealCopy(subscription, state, options);
        const prepared = new Visit(subscription, state, client, options);
        await prepared.relabel();
        return prepared;
      });
      if (visit.isDue) await visit.run();
      else if (state.isGone) count.gone++;
      state.heldSince = undefined;
    } catch (error) {
      state.heldSince = error instanceof HostHeld ? (state.heldSince ?? now()) : undefined;
      if (error instanceof HostHeld) return;
      const privacy = new Privacy(subscription, state, options.headers);
      const failure = failureOf(error, address, privacy);
      Object.assign(state, {
        lastError: failure.message,
        lastErrorAt: now(),
        failingSince: state.failingSince ?? now(),
      });
      // These will not mend themselves, or will not come up again. One that has never worked is probably mistyped.
      const hasNeverWorked = state.lastSuccess === undefined && !statOf(join(folder, fileNameOf(privacy.id)));
      const hasNoGrace = hasNeverWorked || state.isGone || failure.code === 'address' || failure.code === 'write';
      if (failure.code === 'page') count.partly++;
      if (hasNoGrace || (state.failingSince ?? 0) <= graceEnd) {
        messages.fail(failure);
        count.failed++;
      }
    }
    count.done++;
    messages.progress(() => `${count.done} of ${listed.length} feeds, ${count.failed} failed`);
  }

  // So that a long run that is killed has not asked for nothing.
  const saving = setInterval(() => ifWritable(() => writeStates(folder, states)), SAVE_EVERY_MS);
  const heldSince = ({ address }: Subscription): number => states.get(address)?.heldSince ?? Number.MAX_SAFE_INTEGER;
  // Otherwise a host that allows few requests would always be asked for the same few feeds.
  const inOrder = listed.toSorted((a, b) => heldSince(a) - heldSince(b));
  await Promise.all(inOrder.map(update)).finally(() => clearInterval(saving));
  if (options.removesUnlisted) {
    await removeCopiesBut(folder, listed);
    const wanted = new Set(listed.map(({ address }) => address));
    for (const address of states.keys()) if (!wanted.has(address)) states.delete(address);
  }
  writeStates(folder, states);
  return { feeds: listed.length - count.gone + count.partly, failed: count.failed };
}
