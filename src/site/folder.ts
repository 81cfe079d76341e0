import type { Stats } from 'node:fs';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Instant } from '../base/dates/dates.js';
import { AtompipeError, type Messenger } from '../base/diagnostics.js';
import { replaceFile, syncFolderOf } from '../base/io/atomic-file.js';
import { Destination } from '../base/io/destination.js';
import { inodeOf, isRegularFile, statOf } from '../base/io/input.js';
import { sweep, sweepBeside } from '../base/io/side-files.js';
import { ByteSpool } from '../base/io/spool.js';
import { attempt } from '../base/io/system-error.js';
import { isObject } from '../base/json.js';
import { loadZlib } from '../base/lazy.cjs';
import { yieldToEventLoop } from '../formats/reading/files.js';

import type { Shown } from './bookmarks.js';

const RECORD = '.atom-site.json';
/** All that we make ourselves. Any other file is removed only if it has the bytes that we copied there from a theme. */
const OUR_PATH =
  /^(?:style\.css|feed\.atom|sources\.opml|feed\/[\w-]+\.atom|(?:(?:\d{4}\/\d\d|undated|months|sources(?:\/\w+)?)\/)?[\w-]+\.html)$/;

/** A folder that has all of these is a site of ours. */
const OF_EVERY_SITE = ['index.html', 'feed.atom', 'sources.opml', 'sources/index.html', 'months/index.html'];
/** Only we make such names. They may be left from before a record was lost. */
const OUR_NAME = /^sources\/[\da-f]{12}\/|(^|\/)(\d{4}-\d\d-\d\d|undated)-[\da-f]{12}\.(html|atom)$/;

export interface SiteFile {
  path: string;
  /** All that its text depends on, besides the site's settings. The text is made only if this has changed. */
  recipe: string;
  text(): string | Buffer | Promise<string>;
  /** Where its posts stand among all. Files are made in this order, so that those with the same posts are made together. */
  rank?: number;
  /** What bookmarks.ts is to remember of it. */
  shown?: string;
}

type Written = [recipeDigest: string, size: number];
/** A run has begun to write the file. */
const UNSURE: Written = ['', 0];

/** Gives all that a whole site is made from, if its templates take in these parts. */
export type MadeFrom = (parts: readonly string[]) => string;

/** A site is as it should be from the date of its newest post until a post that is dated in the future falls due. */
interface Validity {
  madeFrom: MadeFrom;
  from: string;
  until: string | undefined;
}

const isAsWritten = (stats: Stats | undefined, [, size]: Written, writtenAt: number): boolean =>
  stats?.size === size && stats.mtimeMs <= writtenAt;

/** Whether the last run made the site from the same, and nobody has touched its files since. */
export function isSiteCurrent(folder: string, madeFrom: MadeFrom, now: Instant): boolean {
  const stats = isRegularFile(join(folder, RECORD)) && statOf(join(folder, RECORD));
  // Another run is at work, or one was killed and has left its lock.
  if (!stats || sweepBeside(join(folder, RECORD)).length > 0) return false;
  const { whole, parts, files } = recordIn(join(folder, RECORD));
  const [digest, from, until] = Array.isArray(whole) ? whole : [];
  if (!Array.isArray(parts) || !(now >= from) || (until && now >= until)) return false;
  const isIntact = ([path, written]: [string, unknown]): boolean =>
    Array.isArray(written) && isAsWritten(statOf(join(folder, path)), written as Written, stats.mtimeMs);
  return digest === digestOfRecipe(madeFrom(parts.filter(isInside))) && Object.entries(files).every(isIntact);
}

/** The folder of a site. Its record lists the files that we have written, and what each was made from. */
export class SiteFolder {
  /** What the last run has asked to have remembered, if its settings were the same. */
  notes: Record<string, unknown> = {};
  shown: Shown = {};
  /** The parts that templates have taken in. */
  #parts: string[] = [];
  #settingsWith: (parts: readonly string[]) => string = () => '';
  readonly #recordFile: string;
  readonly #destination: Destination;
  #written = new Map<string, Written>();
  #writtenAt = 0;
  #hasLostRecord = false;

  constructor(
    private readonly folder: string,
    private readonly inputs: readonly string[],
    private readonly messages: Messenger,
  ) {
    this.#recordFile = join(folder, RECORD);
    this.#destination = new Destination(this.#recordFile, messages);
  }

  /** `settingsWith` gives all that every file depends on. */
  async open(settingsWith: (parts: readonly string[]) => string): Promise<void> {
    this.#settingsWith = settingsWith;
    const file = this.#recordFile;
    attempt('write', this.folder, () => mkdirSync(this.folder, { recursive: true }));
    await this.#destination.lock();
    const stats = statOf(file);
    this.#hasLostRecord = !stats && OF_EVERY_SITE.every((path) => isRegularFile(join(this.folder, path)));
    if (!stats) return;
    const { settings, files, notes, parts, shown } = recordIn(file);
    this.#parts = Array.isArray(parts) ? parts.filter(isInside) : [];
    const isCurrent = settings === digestOfRecipe(settingsWith(this.#parts));
    const listed = Object.entries(files).filter(([path]) => isInside(path));
    const holds = (path: string): boolean => isCurrent || !OUR_PATH.test(path);
    this.#written = new Map(
      listed.map(([path, written]) => [path, holds(path) && Array.isArray(written) ? (written as Written) : UNSURE]),
    );
    const keysOf = (path: string): string => (isObject(shown) && typeof shown[path] === 'string' ? shown[path] : '');
    this.shown = Object.fromEntries(listed.flatMap(([path]) => (OUR_PATH.test(path) ? [[path, keysOf(path)]] : [])));
    this.#writtenAt = stats.mtimeMs;
    if (isCurrent && isObject(notes)) this.notes = notes;
  }

  /** Makes these the site's files. They come in the order in which a new site is to get them. */
  async update(
    files: readonly SiteFile[],
    notes: object,
    partsUsed: () => string[],
    validity: Validity | undefined,
  ): Promise<void> {
    const written = this.#written;
    const due = files.flatMap((file) => {
      const digest = digestOfRecipe(file.recipe);
      const stats = statOf(join(this.folder, file.path));
      const before = written.get(file.path) ?? UNSURE;
      return digest === before[0] && isAsWritten(stats, before, this.#writtenAt)
        ? []
        : { file, digest, isNew: stats === undefined };
    });
    const wanted = new Set(files.map(({ path }) => path));
    const unwanted = [...written.keys()].filter((path) => !wanted.has(path));
    this.#refuseInputs([...wanted, ...unwanted]);
    const texts = new ByteSpool();
    try {
      // A mistake in a template may show on any page, and must change no file.
      const made = [];
      const rankOf = ({ file }: { file: SiteFile }): number => file.rank ?? Number.MAX_SAFE_INTEGER;
      for (const { file, digest, isNew, order } of due
        .map((each, order) => ({ ...each, order }))
        .sort((a, b) => rankOf(a) - rankOf(b))) {
        const start = texts.size;
        texts.append(await file.text());
        made.push({ path: file.path, digest, isNew, order, start, end: texts.size });
        await yieldToEventLoop(this.messages, () => `making ${file.path}`);
      }
      for (const { path, isNew, start, end } of made) if (!isNew) this.#refuseForeign(path, texts.bytes(start, end));
      made.sort((a, b) => Number(b.isNew) - Number(a.isNew) || a.order - b.order);
      this.#parts = [...new Set([...this.#parts, ...partsUsed()])].sort();
      this.shown = {
        ...this.shown,
        ...Object.fromEntries(files.flatMap(({ path, shown }) => (shown ? [[path, shown]] : []))),
      };
      for (const { path } of made) written.set(path, UNSURE);
      // A killed run must leave no file that the next does not know for ours, and no link to a file that is not there.
      if (made.length > 0) this.#save(notes);
      const foldersOf = (paths: string[]): Set<string> =>
        new Set(paths.map((path) => dirname(join(this.folder, path))));
      const madePaths = made.map(({ path }) => path);
      for (const folder of foldersOf([...madePaths, ...unwanted])) {
        if (existsSync(folder)) attempt('write', folder, () => sweep(folder));
      }
      for (const { path, digest, isNew, start, end } of made) {
        this.#write(path, texts.bytes(start, end), isNew);
        written.set(path, [digest, end - start]);
        await yieldToEventLoop(this.messages, () => `writing ${path}`);
      }
      for (const folder of foldersOf(madePaths)) attempt('write', folder, () => syncFolderOf(join(folder, RECORD)));
    } finally {
      texts.clear();
    }
    for (const path of unwanted) this.#remove(path);
    this.#save(notes, validity && [digestOfRecipe(validity.madeFrom(this.#parts)), validity.from, validity.until]);
  }

  close(): void {
    this.#destination.close();
  }

  #refuseInputs(paths: readonly string[]): void {
    const inodes = new Set(this.inputs.map(inodeOf));
    const path = paths.find((each) => inodes.has(inodeOf(join(this.folder, each)) ?? each));
    if (path === undefined) return;
    const message = 'this is an input, and the site would replace it; keep it outside --dir';
    throw new AtompipeError('write', message, { file: join(this.folder, path) });
  }

  /** `bytes` are about to replace the file at `path`. */
  #refuseForeign(path: string, bytes: Buffer): void {
    const file = join(this.folder, path);
    if (this.#written.has(path) || this.#hasLostRecord || OUR_NAME.test(path)) return;
    if (attempt('read', file, () => readFileSync(file)).equals(bytes)) return;
    const message = 'atom-site did not write this file, and will not replace it; move it away, or choose another --dir';
    throw new AtompipeError('write', message, { file });
  }

  #write(path: string, bytes: Buffer, isNew: boolean): void {
    const file = join(this.folder, path);
    attempt('write', file, () => mkdirSync(dirname(file), { recursive: true }));
    // If a power failure cuts a new file short, the next run sees that by its size.
    replaceFile(file, bytes, { isPublic: true, isOneOfMany: true, skipsSync: isNew });
  }

  #remove(path: string): void {
    const file = join(this.folder, path);
    const isAsCopied = (): boolean =>
      Boolean(statOf(file)?.isFile()) &&
      digestOfRecipe(recipeOfBytes(readFileSync(file))) === this.#written.get(path)?.[0];
    attempt('write', file, () => (OUR_PATH.test(path) || isAsCopied()) && rmSync(file, { force: true }));
    this.#written.delete(path);
    // A folder that holds anything else stays.
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) {
      const full = join(this.folder, folder);
      const isEmpty = (): boolean =>
        Boolean(lstatSync(full, { throwIfNoEntry: false })?.isDirectory()) && readdirSync(full).length === 0;
      attempt('write', full, () => isEmpty() && rmdirSync(full));
    }
  }

  #save(notes: object, whole?: unknown[]): void {
    const files = Object.fromEntries([...this.#written].sort(([a], [b]) => (a < b ? -1 : 1)));
    const shown = Object.fromEntries(
      Object.keys(files).flatMap((path) => (this.shown[path] ? [[path, this.shown[path]]] : [])),
    );
    replaceFile(
      this.#recordFile,
      `${JSON.stringify({ settings: digestOfRecipe(this.#settingsWith(this.#parts)), whole, parts: this.#parts, files, shown, notes })}\n`,
      { isPublic: true },
    );
  }
}

export const recipeOfBytes = (bytes: Buffer): string => `${loadZlib().crc32(bytes)} ${bytes.length}`;

const isInside = (path: unknown): path is string =>
  typeof path === 'string' && !path.split('/').some((name) => name === '..' || name === '');

const digestOfRecipe = (recipe: string): string =>
  `${loadZlib().crc32(recipe).toString(36)}.${recipe.length.toString(36)}`;

function recordIn(file: string): {
  settings?: unknown;
  whole?: unknown;
  files: Record<string, unknown>;
  notes?: unknown;
  parts?: unknown;
  shown?: unknown;
} {
  const text = attempt('read', file, () => readFileSync(file, 'utf8'));
  let record: unknown;
  try {
    record = JSON.parse(text);
  } catch {
    // The message below says what to do.
  }
  if (isObject(record) && isObject(record.files)) return { ...record, files: record.files };
  const message =
    'this list of the files that atom-site has written is damaged; remove it, and any pages that are left over';
  throw new AtompipeError('malformed', message, { file });
}
