import { loadV8 } from './lazy.js';
import { MIB } from './limits.js';

// On a small machine, V8's compiler takes its time from the work. Setting a flag voids the saved code of what is loaded
// afterwards, so each is set only once a run has shown its shape. They were measured on Node 20, and are set there alone.

function setFlags(...flags: string[]): void {
  if (process.versions.v8.startsWith('11.')) for (const flag of flags) loadV8().setFlagsFromString(flag);
}

/** Waking the collector's other threads for the young generation costs more than they do. */
const SCAVENGE_ALONE = '--no-parallel-scavenge';

let isCompilerHeldBack = false;

const OPTIMISE_LATE = '--interrupt-budget=600000';

function holdCompilerBack(...flags: string[]): void {
  isCompilerHeldBack = true;
  setFlags('--no-turbo-inlining', ...flags);
}

let inputsBegun = 0;

/** Real feeds differ so much that V8 optimises the same functions again and again. One large feed is better off without this. */
export function tuneForManyInputs(): void {
  if (++inputsBegun === 4) holdCompilerBack(OPTIMISE_LATE);
}

const LONG_INPUT = MIB / 4;
let hasLongInput = false;

/** With V8's usual inlining, compiling is over a quarter of the work on one large feed. `size` is what has been read of it. */
export function tuneForLongInput(size: number): void {
  if (hasLongInput || size < LONG_INPUT) return;
  hasLongInput = true;
  setFlags('--max-inlined-bytecode-size-cumulative=200');
}

/** A run over thousands of sealed entries is over before inlining has paid, and keeps most of what it allocates. */
export function tuneForManyKeys(): void {
  holdCompilerBack('--semi-space-growth-factor=16', SCAVENGE_ALONE);
}

/** A site's usual run, or one over many sealed files, also spreads its time over more code than is worth optimising. */
export function tuneForManyFiles(): void {
  tuneForManyKeys();
  setFlags(OPTIMISE_LATE);
}

/** In microseconds of CPU time. An hourly run on 1,000 feeds stays below this. */
const LONG_RUN = 2_000_000;

/**
 * A first site or a first merge lasts long enough for early optimisation and a little inlining to pay. Its keys live long,
 * and V8 would take the short-lived objects that the same code makes later for long-lived ones too, which doubles what a
 * collection moves.
 */
export function tuneForLongRun(): void {
  if (!isCompilerHeldBack || process.cpuUsage().user < LONG_RUN) return;
  isCompilerHeldBack = false;
  setFlags('--interrupt-budget=67584', '--turbo-inlining', '--max-inlined-bytecode-size-cumulative=60');
  setFlags('--no-allocation-site-pretenuring', SCAVENGE_ALONE);
}

/** In requests: a fetch with less work is over before any optimisation has paid, and a feed to parse counts as forty. */
const WORTH_OPTIMISING = 4000;
const FEED_WORK = 40;
let fetchWork = 0;

export function expectFetchWork({ requests = 0, feeds = 0 }): void {
  const wasLight = fetchWork < WORTH_OPTIMISING;
  fetchWork += requests + feeds * FEED_WORK;
  if (wasLight && fetchWork >= WORTH_OPTIMISING) setFlags('--opt');
}

/** `--liftoff-only` is for undici's HTTP parser. */
export function tuneForRequests(): void {
  if (fetchWork < WORTH_OPTIMISING) setFlags('--no-opt');
  setFlags('--no-turbo-inlining', '--liftoff-only', '--interrupt-budget=200000', SCAVENGE_ALONE);
}

const LARGE_HEAP = 64 * MIB;
/** Not more: the heap may treble while a merge decides, with no turn in which to set the flag again. */
const ROOM_FOR_GARBAGE = 100 * MIB;
const LEAST_GROWTH_PERCENT = 40;

/** Where memory is plentiful, V8 lets garbage grow to three times what is in use. Node 20 to 24 have this flag. */
export function tuneForLargeHeap(): void {
  const { heapUsed } = process.memoryUsage();
  if (heapUsed < LARGE_HEAP || Number.parseInt(process.versions.v8, 10) > 13) return;
  const percent = Math.max(Math.round((100 * ROOM_FOR_GARBAGE) / heapUsed), LEAST_GROWTH_PERCENT);
  loadV8().setFlagsFromString(`--heap-growing-percent=${percent}`);
}
