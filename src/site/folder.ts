import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AtompipeError, type Messenger } from '../diagnostics.js';
import { isObject } from '../formats/records/read-fields.js';
import { replaceFile } from '../io/atomic-file.js';
import { Destination } from '../io/destination.js';
import { statOf } from '../io/input.js';
import { sweep } from '../io/side-files.js';
import { attempt } from '../io/system-error.js';
import { loadZlib } from '../lazy.js';
import { takeTurn } from '../reading/files.js';

const RECORD = '.atom-site.json';
/** All that we ever write. No record, whoever has edited it, makes us remove anything else. */
const OUR_PATH =
  /^(?:style\.css|feed\.atom|sources\.opml|feed\/[\w-]+\.atom|(?:(?:\d{4}\/\d\d|undated|months|sources(?:\/\w+)?)\/)?[\w-]+\.html)$/;

export interface SiteFile {
  path: string;
  /** All that its text depends on, besides the site's settings. The text is made only if this has changed. */
  recipe: string;
  text(): string | Promise<string>;
}

type Written = [recipeDigest: string, size: number];
/** A run has begun to write the file. */
const UNSURE: Written = ['', 0];

/** The folder of a site. Its record lists the files that we have written, and what each was made from. */
export class SiteFolder {
  /** What the last run has asked to have remembered, if its settings were the same. */
  notes: Record<string, unknown> = {};
  readonly #recordFile: string;
  readonly #destination: Destination;
  #written = new Map<string, Written>();
  #writtenAt = 0;

  /** `settings` is all that every file depends on. */
  constructor(
    private readonly folder: string,
    private readonly settings: string,
    private readonly messages: Messenger,
  ) {
    this.#recordFile = join(folder, RECORD);
    this.#destination = new Destination(this.#recordFile, messages);
  }

  async open(): Promise<void> {
    const file = this.#recordFile;
    attempt('write', this.folder, () => mkdirSync(this.folder, { recursive: true }));
    await this.#destination.lock();
    const stats = statOf(file);
    if (!stats) return;
    const { settings, files, notes } = recordIn(file);
    const isCurrent = settings === digestOfRecipe(this.settings);
    const ours = Object.entries(files).filter(([path]) => OUR_PATH.test(path));
    this.#written = new Map(
      ours.map(([path, written]) => [path, isCurrent && Array.isArray(written) ? (written as Written) : UNSURE]),
    );
    this.#writtenAt = stats.mtimeMs;
    if (isCurrent && isObject(notes)) this.notes = notes;
  }

  /** Makes these the site's files. They come in the order in which a new site is to get them. */
  async update(files: readonly SiteFile[], notes: object): Promise<void> {
    const written = this.#written;
    const due = files.flatMap((file) => {
      const digest = digestOfRecipe(file.recipe);
      const stats = statOf(join(this.folder, file.path));
      const [before, size] = written.get(file.path) ?? UNSURE;
      const isAsWritten = stats?.size === size && stats.mtimeMs <= this.#writtenAt;
      return digest === before && isAsWritten ? [] : { file, digest, isNew: stats === undefined };
    });
    const wanted = new Set(files.map(({ path }) => path));
    const unwanted = [...written.keys()].filter((path) => !wanted.has(path));
    for (const { file } of due) written.set(file.path, UNSURE);
    // A killed run must leave no file that the next does not know for ours, and no link to a file that is not there.
    if (due.length > 0) this.#save(notes);
    const folders = new Set(
      [...due.map(({ file }) => file.path), ...unwanted].map((path) => dirname(join(this.folder, path))),
    );
    for (const folder of folders) if (existsSync(folder)) attempt('write', folder, () => sweep(folder));
    for (const { file, digest } of due.sort((a, b) => Number(b.isNew) - Number(a.isNew))) {
      written.set(file.path, [digest, await this.#write(file)]);
      await takeTurn(this.messages, () => `writing ${file.path}`);
    }
    for (const path of unwanted) this.#remove(path);
    this.#save(notes);
  }

  close(): void {
    this.#destination.close();
  }

  async #write({ path, text }: SiteFile): Promise<number> {
    const [file, bytes] = [join(this.folder, path), Buffer.from(await text())];
    attempt('write', file, () => mkdirSync(dirname(file), { recursive: true }));
    replaceFile(file, bytes, true);
    return bytes.length;
  }

  #remove(path: string): void {
    const file = join(this.folder, path);
    attempt('write', file, () => rmSync(file, { force: true }));
    this.#written.delete(path);
    // A folder that holds anything else stays.
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) {
      const full = join(this.folder, folder);
      const isEmpty = (): boolean =>
        Boolean(lstatSync(full, { throwIfNoEntry: false })?.isDirectory()) && readdirSync(full).length === 0;
      attempt('write', full, () => isEmpty() && rmdirSync(full));
    }
  }

  #save(notes: object): void {
    const files = Object.fromEntries([...this.#written].sort(([a], [b]) => (a < b ? -1 : 1)));
    replaceFile(
      this.#recordFile,
      `${JSON.stringify({ settings: digestOfRecipe(this.settings), files, notes })}\n`,
      true,
    );
  }
}

const digestOfRecipe = (recipe: string): string =>
  `${loadZlib().crc32(recipe).toString(36)}.${recipe.length.toString(36)}`;

function recordIn(file: string): { settings?: unknown; files: Record<string, unknown>; notes?: unknown } {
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
