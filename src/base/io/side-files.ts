import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { loadCrypto, loadOs } from '../lazy.cjs';
import { once } from '../once.js';
import { codeOf } from './system-error.js';

// A run's lock and temporary file stand beside the target, named `.TARGET.HOST-PID-START.KIND`. The name alone tells
// whether the owner is alive, so whatever a killed run leaves is swept by the next.

type Kind = 'lock' | 'tmp';

const HEARTBEAT_MS = 2_000;
/** Of a process on another host, or on a system with no /proc, only its heartbeat can be seen. */
const SILENT_FOR_DEAD_MS = 60_000;
/** In characters of up to four bytes, with room for the rest within a name's 255. A hash stands for what is cut. */
const MOST_OF_NAME = 48;
const OWNER = /^(\..*\.)([0-9a-z]+)-(\d+)-(\d+)\.(?:lock|tmp)$/s;

const ours = new Set<string>();
const beatsSeen = new Map<string, { stamp: number; at: number }>();
let isBeating = false;
const ownTag = once(() => `${hostTag()}-${process.pid}-${startTimeOf(process.pid)}`);

function orElse<Value>(work: () => Value, fallback: Value): Value {
  try {
    return work();
  } catch {
    return fallback;
  }
}

/** The same for processes whose pids mean the same. */
function hostTag(): string {
  const identity = loadOs().hostname() + orElse(() => readlinkSync('/proc/self/ns/pid'), '');
  return [...identity]
    .reduce((hash, character) => (Math.imul(hash, 31) + character.charCodeAt(0)) >>> 0, 7)
    .toString(36);
}

/** Tells a process from a later one with its pid. '0' where the system does not say. */
function startTimeOf(pid: number): string {
  const fields = orElse(() => readFileSync(`/proc/${pid}/stat`, 'latin1'), '')
    .replace(/^.*\) /s, '')
    .split(' ');
  return fields[0] === 'Z' ? 'dead' : (fields[19] ?? '0');
}

/** Undefined if a process has that pid, and the system does not say whether it is the same one. */
function isRunning(pid: number, started: string): boolean | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return false;
  }
  const start = startTimeOf(pid);
  return start === '0' || started === '0' ? undefined : start === started;
}

function prefixFor(target: string): string {
  const name = basename(target);
  const start = [...name].slice(0, MOST_OF_NAME).join('');
  return start === name
    ? `.${name}.`
    : `.${start}~${loadCrypto().createHash('sha256').update(name).digest('hex').slice(0, 12)}.`;
}

function beat(): void {
  const now = new Date();
  for (const path of ours) orElse(() => utimesSync(path, now, now), undefined);
}

/** A beat that is dated in the future comes from a clock that runs ahead. It counts from when we first saw it. */
function lastBeatOf(path: string): number {
  const stamp = orElse(() => statSync(path).mtimeMs, 0);
  if (beatsSeen.get(path)?.stamp !== stamp) beatsSeen.set(path, { stamp, at: Math.min(stamp, Date.now()) });
  return beatsSeen.get(path)?.at ?? stamp;
}

/** Removes the side files of dead runs, of one target or of all, and gives the paths of the others. */
export function sweep(folder: string, onlyPrefix?: string): string[] {
  return readdirSync(folder).flatMap((name) => {
    const [, prefix, host, pid, started = ''] = OWNER.exec(name) ?? [];
    if (prefix === undefined || prefix !== (onlyPrefix ?? prefix)) return [];
    const path = join(folder, name);
    const isAlive =
      (host === hostTag() ? isRunning(Number(pid), started) : undefined) ??
      Date.now() - lastBeatOf(path) < SILENT_FOR_DEAD_MS;
    if (!isAlive) orElse(() => rmSync(path, { force: true }), undefined);
    return isAlive ? path : [];
  });
}

export class SideFile {
  readonly path: string;

  constructor(
    private readonly target: string,
    private readonly kind: Kind,
  ) {
    this.path = join(dirname(target), `${prefixFor(target)}${ownTag()}.${kind}`);
  }

  get exists(): boolean {
    return existsSync(this.path);
  }

  open(mode: number): number {
    if (lstatSync(this.path, { throwIfNoEntry: false })) rmSync(this.path, { force: true });
    const descriptor = openSync(this.path, 'wx+', mode);
    ours.add(this.path);
    if (!isBeating) setInterval(beat, HEARTBEAT_MS).unref();
    isBeating = true;
    return descriptor;
  }

  create(): void {
    closeSync(this.open(0o644));
  }

  renameTo(target: string): void {
    renameSync(this.path, target);
    ours.delete(this.path);
  }

  remove(): void {
    if (ours.delete(this.path)) orElse(() => rmSync(this.path, { force: true }), undefined);
  }

  /** Removes the side files of dead runs, and gives a living one's file of this kind. */
  sweepAndFindRival(): string | undefined {
    return sweepBeside(this.target).find((path) => path !== this.path && path.endsWith(`.${this.kind}`));
  }
}

/** For a run that is about to end by a signal. */
export function removeSideFiles(): void {
  for (const path of ours) orElse(() => rmSync(path, { force: true }), undefined);
}

/** A file that stays beside its target from run to run, as `.TARGET.KIND`. */
export function hiddenFileBeside(target: string, kind: string): string {
  const name = `.${basename(target)}.${kind}`;
  return join(dirname(target), Buffer.byteLength(name) <= 255 ? name : prefixFor(target) + kind);
}

/** Removes what dead runs have left beside one file. */
export const sweepBeside = (target: string): string[] => sweep(dirname(target), prefixFor(target));
