import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Output, openDevice, standardOutput } from './output.js';
import { SideFile } from './side-files.js';
import { attempt, codeOf } from './system-error.js';

const STANDARD_OUTPUT = /^(-|\/dev\/stdout|\/dev\/fd\/1|\/proc\/self\/fd\/1)$/;
const DESCRIPTOR = /^\/(dev\/(stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** The real path of a file that can be replaced; undefined for a device, FIFO or descriptor. */
export function replaceableTarget(file: string): string | undefined {
  if (STANDARD_OUTPUT.test(file) || DESCRIPTOR.test(file)) return undefined;
  return attempt('write', file, () => {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats) return stats.isFile() ? fs.realpathSync.native(file) : undefined;
    if (file.endsWith('/')) return undefined;
    const folder = fs.realpathSync.native(dirname(file));
    const path = join(folder, basename(file));
    // A link to a file that does not exist yet is followed too.
    const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? replaceableTarget(resolve(folder, fs.readlinkSync(path))) : path;
  });
}

function hasSameBytes(descriptor: number, path: string): boolean {
  const other = fs.openSync(path, 'r');
  try {
    const [a, b] = [Buffer.allocUnsafe(1 << 16), Buffer.allocUnsafe(1 << 16)];
    for (let position = 0; ; position += a.length) {
      const length = fs.readSync(descriptor, a, 0, a.length, position);
      if (!a.subarray(0, length).equals(b.subarray(0, fs.readSync(other, b, 0, b.length, position)))) return false;
      if (length === 0) return true;
    }
  } finally {
    fs.closeSync(other);
  }
}

/** For steps that some users or file systems cannot take, and that the file's contents do not depend on. */
function ifPossible(step: () => void): void {
  try {
    step();
  } catch (error) {
    if (!['EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'EISDIR'].includes(codeOf(error) ?? '')) throw error;
  }
}

/** Written beside its target and renamed over it, so that the target is always the whole old or the whole new file. */
class AtomicFile extends Output {
  constructor(
    private readonly temporary: SideFile,
    private readonly target: string,
    private readonly beforeRename: () => void,
    name: string,
  ) {
    super(temporary.open(fs.existsSync(target) ? 0o600 : 0o666), name);
  }

  override get isDirect(): boolean {
    return false;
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
    const old = fs.statSync(target, { throwIfNoEntry: false });
    if (old?.size === fs.fstatSync(descriptor).size && hasSameBytes(descriptor, target)) return;
    if (old) {
      ifPossible(() => fs.fchownSync(descriptor, -1, old.gid));
      ifPossible(() => fs.fchownSync(descriptor, old.uid, -1));
      ifPossible(() => fs.fchmodSync(descriptor, old.mode & 0o7777));
    }
    fs.fsyncSync(descriptor);
    this.beforeRename();
    fs.renameSync(this.temporary.path, target);
    ifPossible(() => {
      const folder = fs.openSync(dirname(target), 'r');
      fs.fsyncSync(folder);
      fs.closeSync(folder);
    });
  }
}

export function openOutput(file = '-', beforeRename: () => void = () => {}): Output {
  if (STANDARD_OUTPUT.test(file)) return standardOutput();
  const target = replaceableTarget(file);
  if (target === undefined) return openDevice(file);
  return attempt('write', file, () => {
    const temporary = new SideFile(target, 'tmp');
    ifPossible(() => temporary.sweepAndFindRival());
    return new AtomicFile(temporary, target, beforeRename, file);
  });
}
