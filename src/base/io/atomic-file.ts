import {
  closeSync,
  existsSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { AtompipeError, type Warn } from '../diagnostics.js';
import type { Access } from './access.js';
import { copyAccess, giveAccess } from './access.js';
import { Output, openDevice, standardOutput } from './output.js';
import { SideFile } from './side-files.js';
import { attempt, ifPossible, refuseAddress } from './system-error.js';

const STANDARD_OUTPUT = /^(-|\/dev\/stdout|\/dev\/fd\/1|\/proc\/self\/fd\/1)$/;
const DESCRIPTOR = /^\/(dev\/(stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** The real path of a file that can be replaced; undefined for a device, FIFO or descriptor. */
export function replaceableTarget(file: string): string | undefined {
  if (STANDARD_OUTPUT.test(file) || DESCRIPTOR.test(file)) return undefined;
  return attempt('write', file, () => {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats) return stats.isFile() ? realpathSync.native(file) : undefined;
    refuseAddress('write', file);
    if (file.endsWith('/')) return undefined;
    const folder = realpathSync.native(dirname(file));
    const path = join(folder, basename(file));
    // A link to a file that does not exist yet is followed too.
    const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    if (!isLink) return path;
    // Not path.resolve(): ".." after a link to a folder leads out of that folder, not back.
    const link = readlinkSync(path);
    return replaceableTarget(isAbsolute(link) ? link : `${folder}/${link}`);
  });
}

function hasSameBytes(descriptor: number, path: string): boolean {
  const other = openSync(path, 'r');
  try {
    const [a, b] = [Buffer.allocUnsafe(1 << 16), Buffer.allocUnsafe(1 << 16)];
    for (let position = 0; ; position += a.length) {
      const length = readSync(descriptor, a, 0, a.length, position);
      if (!a.subarray(0, length).equals(b.subarray(0, readSync(other, b, 0, b.length, position)))) return false;
      if (length === 0) return true;
    }
  } finally {
    closeSync(other);
  }
}

/** Makes a new or renamed file's name as durable as its contents. */
export function syncFolderOf(path: string): void {
  ifPossible(() => {
    const folder = openSync(dirname(path), 'r');
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  });
}

interface Replacing {
  beforeRename?(): void;
  warn?: Warn;
  /** As for copyAccess(). */
  isPublic?: boolean;
  /** The caller syncs the folder, once for all the files that it puts there. */
  isOneOfMany?: boolean;
  /** It replaces nothing, and the caller can tell if a power failure has damaged it, and make it again. */
  skipsSync?: boolean;
  access?: Access;
}

/** Written beside its target and renamed over it, so that the target is always the whole old or the whole new file. */
class AtomicFile extends Output {
  constructor(
    private readonly temporary: SideFile,
    private readonly target: string,
    name: string,
    private readonly options: Replacing,
  ) {
    super(temporary.open(options.access || existsSync(target) ? 0o600 : 0o666), name);
  }

  override get isDirect(): boolean {
    return false;
  }

  override get changesNothing(): boolean {
    this.flush();
    const { descriptor, target } = this;
    return attempt(
      'write',
      this.name,
      () =>
        statSync(target, { throwIfNoEntry: false })?.size === fstatSync(descriptor).size &&
        hasSameBytes(descriptor, target),
    );
  }

  override commit(): void {
    this.flush();
    attempt('write', this.name, () => this.#replace());
  }

  override close(): void {
    super.close();
    this.temporary.remove();
  }

  #replace(): void {
    const { descriptor, target } = this;
    const old = statSync(target, { throwIfNoEntry: false });
    const { access } = this.options;
    const hasMode = !access || ((old?.mode ?? 0) & 0o777 & ~access.mode) === 0;
    if (hasMode && this.changesNothing) return;
    if (access) giveAccess(descriptor, access);
    else if (old && !copyAccess(target, old, descriptor, Boolean(this.options.isPublic))) {
      const message = 'its group or ACL cannot be kept, so the group now has no more rights than others';
      this.options.warn?.({ code: 'access-narrowed', message, file: this.name });
    }
    if (!this.options.skipsSync) fsyncSync(descriptor);
    this.options.beforeRename?.();
    this.temporary.renameTo(target);
    if (!this.options.isOneOfMany) syncFolderOf(target);
  }
}

export function openOutput(file = '-', options: Replacing = {}): Output {
  if (STANDARD_OUTPUT.test(file)) return standardOutput();
  const target = replaceableTarget(file);
  if (target === undefined) return openDevice(file);
  return attempt('write', file, () => {
    const temporary = new SideFile(target, 'tmp');
    ifPossible(() => temporary.sweepAndFindRival());
    return new AtomicFile(temporary, target, file, options);
  });
}

/** Replaces a file in a folder that has been swept already: looking through thousands of files for each would be slow. */
export function replaceFile(file: string, contents: string | Buffer | Iterable<Buffer>, options: Replacing = {}): void {
  const target = replaceableTarget(file);
  if (target === undefined) throw new AtompipeError('write', 'cannot be rewritten: it is not a regular file', { file });
  const output = attempt('write', file, () => new AtomicFile(new SideFile(target, 'tmp'), target, file, options));
  try {
    if (typeof contents === 'string') output.write(contents);
    else for (const piece of Buffer.isBuffer(contents) ? [contents] : contents) output.writeBytes(piece);
    output.commit();
  } finally {
    output.close();
  }
}
