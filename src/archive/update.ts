import { checksumOfFile } from '../base/io/bytes.js';
import { isRegularFile } from '../base/io/input.js';
import { Spool } from '../base/io/spool.js';
import { Collection } from '../decide/collection.js';
import { decide, unchanged } from '../decide/decide.js';
import type { Links } from '../decide/groups.js';
import { groupsIn, linkNameOf } from '../decide/groups.js';
import type { EntryChange } from '../decide/merged-feed.js';
import { MergedFeed } from '../decide/merged-feed.js';
import type { ReconcileOptions } from '../decide/options.js';
import type { Result } from '../decide/result.js';
import { givenIn, optionsFor, resultOf } from '../decide/result.js';
import { concealStoredSecrets } from '../decide/stored-secrets.js';
import type { OutputFormat } from '../formats/lookup.js';
import { isTrash, marked } from '../model/marks.js';
import { Concealer } from '../model/privacy/conceal.js';
import type { RecordSink } from '../model/stage.js';
import type { Archive } from './archive.js';
import { limitGarbageIfLarge } from './heap.js';
import type { Notes } from './index-file.js';
import { Notebook } from './notes.js';
import type { Trash } from './trash.js';

/** The inputs of an update, which reads only those that it needs. */
export interface UpdateInputs {
  readonly files: readonly string[];
  /** All that decides what records an input gives, besides its bytes. */
  readonly reading: unknown;
  /** The format for an archive that does not exist yet, once an input has been read. */
  format(): OutputFormat | undefined;
  read(place: number, sink: RecordSink): Promise<void>;
  /** Throws if every input has failed. */
  requireAny(): void;
}

export interface Decided {
  /** Undefined if the archive is known to stay as it is. */
  result: Result | undefined;
  notes: Notes;
}

/** Reads the inputs and the archive into `collection`, and decides the groups that may change. `lock` is called between the two. */
export async function decideUpdate(
  archive: Archive,
  inputs: UpdateInputs,
  collection: Collection,
  given: ReconcileOptions,
  lock: () => Promise<void>,
): Promise<Decided> {
  const { files } = inputs;
  limitGarbageIfLarge([archive.file, ...files]);
  const checksums = new Map<number, string | undefined>();
  const read = async (place: number): Promise<void> => {
    const file = files[place] as string;
    await inputs.read(place, {
      write: (record) => collection.write(record),
      nextInput: (name) => collection.nextInput(name, place),
    });
    // atom-fetch may have replaced it meanwhile.
    if (checksums.has(place) && checksums.get(place) !== checksumOfFile(file)?.toString()) checksums.delete(place);
  };
  const [regular, pipes] = [true, false].map((wanted) =>
    [...files.keys()].filter((place) => isRegularFile(files[place] as string) === wanted),
  );
  // Downloads are read before the lock is taken, so that one that hangs holds up no other run.
  for (const place of pipes ?? []) await read(place);
  await lock();
  await archive.readInto(collection);

  const options = optionsFor(collection, given);
  const notebook = new Notebook(archive.indexed?.index.notes, checksums, options, inputs.reading);
  const unread = new Map<number, Links>();
  for (const place of regular ?? []) {
    if (archive.indexed) checksums.set(place, checksumOfFile(files[place] as string)?.toString());
    const links = notebook.linksOf(place);
    if (links) unread.set(place, links);
    else await read(place);
  }
  inputs.requireAny();
  archive.format ??= inputs.format();
  const unreadSources = new Set([...unread.values()].flatMap(({ sources }) => sources));
  if (concealStoredSecrets(collection, collection.documents, (origin) => unreadSources.has(linkNameOf(origin))))
    archive.indexed = undefined;
  const { stored, memory } = givenIn(collection, given);

  for (;;) {
    const groups = groupsIn(stored, collection.postsIn('input'), memory, unread);
    const open = new Set(groups.filter((group) => !notebook.isSettled(group)));
    const needed = [...open].flatMap((group) => [...group.inputs.keys()].filter((place) => unread.delete(place)));
    for (const place of needed) await read(place);
    if (needed.length > 0) continue;
    if (open.size === 0 && notebook.hasSameSettings) return { result: undefined, notes: notebook.notes };
    const outcomes = groups.map((group) => {
      if (!open.has(group)) return unchanged(group);
      const outcome = decide(group.stored, group.snapshots, group.memory, options);
      notebook.noteIfUneventful(group, outcome);
      return outcome;
    });
    return { result: resultOf(stored, outcomes, options), notes: notebook.notes };
  }
}

/** Merges inputs into an archive. Gives whether that changed any post. */
export async function updateArchive(
  archive: Archive,
  inputs: UpdateInputs,
  options: ReconcileOptions,
  trash?: Trash,
): Promise<boolean> {
  const collection = new Collection(new Spool(), options, new Concealer());
  try {
    const { result, notes } = await decideUpdate(archive, inputs, collection, options, () => archive.lock());
    const merged = result && new MergedFeed(result, collection.useless);
    // A trash has none of its own.
    const kept = isTrash(merged?.storedHead) ? undefined : trash;
    for (const { entry, isUndone } of (kept && merged?.losses()) ?? [])
      kept?.add(isUndone ? marked(entry, 'undone') : entry, merged?.storedHead);
    await kept?.save(archive.format);
    if (merged) await archive.write(merged, notes);
    return Boolean(merged?.hasNews);
  } finally {
    collection.close();
    archive.close();
  }
}

/** Tells `show` each change that updateArchive() would make. It takes no lock, and writes nothing. */
export async function previewUpdate(
  archive: Archive,
  inputs: UpdateInputs,
  options: ReconcileOptions,
  show: (change: EntryChange) => void,
): Promise<boolean> {
  const collection = new Collection(new Spool(), options, new Concealer());
  try {
    const { result } = await decideUpdate(archive, inputs, collection, options, async () => {});
    const merged = result && new MergedFeed(result);
    for (const change of merged?.changes() ?? []) show(change);
    return Boolean(merged?.hasNews);
  } finally {
    collection.close();
    archive.close();
  }
}
