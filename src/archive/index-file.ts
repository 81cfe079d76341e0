import { lstatSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { replaceFile } from '../base/io/atomic-file.js';
import { Checksum, checksumOfFile } from '../base/io/bytes.js';
import { hiddenFileBeside, sweepBeside } from '../base/io/side-files.js';
import { release } from '../base/lazy-for-commands.cjs';
import type { Links } from '../decide/groups.js';
import type { EntryKey } from '../decide/versions.js';

// An archive's index is a hidden file beside it. Nothing is lost with it: a run that finds none, or one that does not fit
// the archive, parses the archive and gives the same bytes.

/** An entry or tombstone, as the writer has noted it. Each begins where the one before it ends. */
export interface IndexedItem {
  size: number;
  checksum: number;
  /** A tombstone has none. */
  key?: EntryKey;
  /** The entry links to a web page. */
  hasLink?: boolean;
}

/** From an instant, until before another or for ever. */
export type Span = readonly [from: string, until: string | null];

/** The groups that the last run left as they were, as notes.ts finds them. */
export interface Notes {
  /** A digest of the options that they hold for. */
  settings: string;
  /** By a digest of all that a group was decided on: for each clock, how long it may run before it passes a date there. */
  groups: Record<string, Span[]>;
  /** By their checksums, the inputs of those groups. */
  inputs: Record<string, Links>;
}

export interface Index {
  /** That of the archive that it describes. */
  checksum: string;
  headSize: number;
  /** As the Atom writer gives it: under the same, an entry is the same bytes. */
  context: string;
  items: IndexedItem[];
  notes: Notes;
}

const pathOf = (archive: string): string => hiddenFileBeside(realpathSync.native(archive), 'index');

/** The last line says who wrote the others, and has their checksum. */
const lastLineFor = (checksum: Checksum): string => `atompipe ${release()} ${checksum}\n`;

/** As one text, the items of a large archive would take over 100 MB. */
const ITEMS_IN_A_LINE = 5000;

/** Lines of JSON: one for all but the items, and then the items. */
function* linesOf({ items, ...others }: Index): Iterable<Buffer> {
  const checksum = new Checksum();
  const lineOf = (value: object): Buffer => {
    const line = Buffer.from(`${JSON.stringify(value)}\n`);
    checksum.add(line);
    return line;
  };
  yield lineOf(others);
  for (let start = 0; start < items.length; start += ITEMS_IN_A_LINE)
    yield lineOf(items.slice(start, start + ITEMS_IN_A_LINE));
  yield Buffer.from(lastLineFor(checksum));
}

/** Undefined if there is none that can be used. Whether it fits the archive is left to the caller. */
export function readIndex(archive: string): Index | undefined {
  try {
    const path = pathOf(archive);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    // In a folder that others may write to, anyone could have put it there.
    if (!stats?.isFile() || ![process.getuid?.(), statSync(archive).uid].includes(stats.uid)) return undefined;
    const bytes = readFileSync(path);
    const json = bytes.subarray(0, bytes.lastIndexOf('\n', -2) + 1);
    if (bytes.toString('latin1', json.length) !== lastLineFor(new Checksum().add(json))) return undefined;
    const [others, ...items] = json
      .toString()
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    return { ...others, items: items.flat() };
  } catch {
    return undefined;
  }
}

/** It is for the archive's owner alone. A failure costs the next run time, and nothing else. */
export function writeIndex(archive: string, index: Index): void {
  try {
    const [path, mode] = [pathOf(archive), statSync(archive).mode & 0o600];
    if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) rmSync(path);
    sweepBeside(path);
    replaceFile(path, linesOf(index), {
      access: { mode },
      skipsSync: true,
      isOneOfMany: true,
    });
  } catch {
    removeIndex(archive);
  }
}

/** For a file that has been changed in another way: its index would go on naming the posts that have left. */
export function removeIndex(archive: string): void {
  try {
    rmSync(pathOf(archive), { force: true });
  } catch {
    // It does not fit the archive any more, and so is not used.
  }
}

export function removeIndexIfStale(archive: string): void {
  const index = readIndex(archive);
  if (index && index.checksum !== checksumOfFile(archive)?.toString()) removeIndex(archive);
}
