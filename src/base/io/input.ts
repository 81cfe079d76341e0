import { closeSync, createReadStream, fstatSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { AtompipeError } from '../diagnostics.js';
import { compareText } from '../order.js';
import { ioError, refuseAddress } from './system-error.js';

const CHUNK_SIZE = 1 << 15;

export function displayName(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

/** Undefined if there is no such file. */
export function statOf(file: string): Stats | undefined {
  try {
    // An error for each missing file would cost more than writing it.
    const stats = file === '-' ? fstatSync(0) : statSync(file, { throwIfNoEntry: false });
    if (!stats) refuseAddress('read', file);
    return stats;
  } catch (error) {
    refuseAddress('read', file);
    throw ioError('read', displayName(file), error);
  }
}

export function statIfPossible(file: string): Stats | undefined {
  try {
    return file === '-' ? undefined : statSync(file, { throwIfNoEntry: false });
  } catch {
    // Opening the file will say what is wrong with it.
    return undefined;
  }
}

const isFolder = (file: string): boolean => Boolean(statIfPossible(file)?.isDirectory());

/** Such a file can be read twice, and never keeps its reader waiting. */
export const isRegularFile = (file: string): boolean => Boolean(statIfPossible(file)?.isFile());

/** Hidden files, and what editors and `patch` leave beside a file. */
const NO_INPUT = /^\.|^#.*#$|~$|\.(bak|orig|rej|save|sw[op]|tmp)$/is;

/** By name, less folders. */
function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((child) => !NO_INPUT.test(child.name) && !child.isDirectory())
    .map((child) => ({ child, path: `${folder.replace(/\/+$/, '')}/${child.name}` }))
    .filter(({ child, path }) => !child.isSymbolicLink() || !isFolder(path))
    .map(({ path }) => path)
    .sort(compareText);
}

/** Puts its files in place of each folder. One that has none, or cannot be listed, stays, and fails when it is read. */
export function withFoldersListed(names: readonly string[]): string[] {
  return names.flatMap((name) => {
    try {
      const files = isFolder(name) ? filesIn(name) : [];
      return files.length > 0 ? files : name;
    } catch {
      return name;
    }
  });
}

export function refuseEmptyFolder(file: string): void {
  if (!isFolder(file) || filesIn(file).length > 0) return;
  const hasOthers = readdirSync(file).length > 0;
  throw new AtompipeError(
    'empty',
    `the folder is empty${hasOthers ? ', but for hidden files, backups and folders' : ''}`,
    {
      file,
    },
  );
}

/** `tool file > file` empties the file before the tool starts. */
export function refuseEmptied(file: string, stats: Stats | undefined): void {
  if (!stats?.isFile() || stats.size > 0) return;
  const output = fstatSync(1);
  if (output.ino !== stats.ino || output.dev !== stats.dev) return;
  const message =
    'the shell emptied this file, as the output is redirected to it; to rewrite a file, use --in-place or -o';
  throw new AtompipeError('empty', message, { file: displayName(file) });
}

export function inodeOf(file: string): string | undefined {
  try {
    const stats = statOf(file);
    return stats && `${stats.dev} ${stats.ino}`;
  } catch {
    // Opening the file will say what is wrong with it.
    return undefined;
  }
}

/** Gives the test of whether a name is one of this file's. */
export function sameFileAs(file: string): (other: string) => boolean {
  const inode = inodeOf(file);
  return (other) => other === file || (inode !== undefined && inode === inodeOf(other));
}

export const isSameFile = (first: string, second: string): boolean => sameFileAs(first)(second);

function* readRegularFile(file: string): Generator<Buffer> {
  const descriptor = file === '-' ? 0 : openSync(file, 'r');
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
    for (;;) {
      const length = readSync(descriptor, buffer);
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

/**
 * The bytes of a file, or for `-` of `stdin()`; a chunk is valid until the next is asked for. Only pipes and devices pay
 * for a stream, which keeps signals alive.
 */
export async function* readInput(file: string, stdin: () => AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    const stats = statOf(file);
    refuseEmptied(file, stats);
    if (stats?.isDirectory()) refuseEmptyFolder(file);
    if (stats === undefined || stats.isFile() || stats.isDirectory()) yield* readRegularFile(file);
    else yield* file === '-' || file === '/dev/stdin' ? stdin() : createReadStream(file);
  } catch (error) {
    throw ioError('read', displayName(file), error);
  }
}
