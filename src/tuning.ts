import { loadV8 } from './lazy.js';
import { MIB } from './limits.js';

// On a small machine, V8's compiler takes its time from the work. Setting a flag voids the saved code of what is loaded
// afterwards, so each is set only once a run has shown its shape. They were measured on Node 20, and are set there alone.

function setFlag(flag: string): void {
  if (process.versions.v8.startsWith('11.')) loadV8().setFlagsFromString(flag);
}

let inputsBegun = 0;

/** Real feeds differ so much that V8 optimises the same functions again and again. One large feed is better off without this. */
export function tuneForManyInputs(): void {
  if (++inputsBegun === 4) setFlag('--interrupt-budget=600000');
}

/** A site's usual run, or one over many sealed files, is over before the costliest optimisation has paid, and keeps most of what it allocates. */
export function tuneForManyKeys(): void {
  for (const flag of ['--no-turbo-inlining', '--semi-space-growth-factor=16']) setFlag(flag);
}

/** In requests: a fetch with less work is over before any optimisation has paid, and a feed to parse counts as twenty. */
const WORTH_OPTIMISING = 4000;
const FEED_WORK = 20;
let fetchWork = 0;

export function expectFetchWork({ requests = 0, feeds = 0 }): void {
  const wasLight = fetchWork < WORTH_OPTIMISING;
  fetchWork += requests + feeds * FEED_WORK;
  if (wasLight && fetchWork >= WORTH_OPTIMISING) setFlag('--opt');
}

/** The last flag is for undici's HTTP parser. */
export function tuneForRequests(): void {
  if (fetchWork < WORTH_OPTIMISING) setFlag('--no-opt');
  for (const flag of ['--no-turbo-inlining', '--liftoff-only']) setFlag(flag);
}

/** A run of 1,000 feeds stays below this. */
const LARGE_RUN = 200 * MIB;
let isHeapKeptTight = false;

/** Where memory is plentiful, V8 lets garbage grow to three times what is in use. Node 20 to 24 have this flag. */
export function tuneForLargeHeap(): void {
  if (isHeapKeptTight || process.memoryUsage.rss() < LARGE_RUN) return;
  isHeapKeptTight = true;
  if (Number.parseInt(process.versions.v8, 10) <= 13) loadV8().setFlagsFromString('--heap-growing-percent=40');
}
