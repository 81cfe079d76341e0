import type { Messenger, Warn } from '../base/diagnostics.js';
import { isWebAddress } from '../base/html/addresses.js';
import { Checksum } from '../base/io/bytes.js';
import type { Output } from '../base/io/output.js';
import { loadZlib } from '../base/lazy.cjs';
import { withForbiddenEncoded } from '../base/xml/characters.js';
import type { MergedFeed } from '../decide/merged-feed.js';
import { entryKeyOf } from '../decide/versions.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { forEachYielding } from '../formats/reading/files.js';
import { feedIdOf, idSeedOf } from '../model/ids.js';
import type { AtomRecord } from '../model/records.js';
import type { Index, IndexedItem } from './index-file.js';
import type { IndexedFile } from './indexed-file.js';
import { indexedItemOf } from './indexed-file.js';

/** Gathers an archive's bytes, and notes its index meanwhile. */
class IndexingOutput {
  readonly checksum = new Checksum();
  readonly items: IndexedItem[] = [];
  /** The items of the old archive that come next, and have not been written yet. */
  #run: { first: number; last: number } | undefined;

  constructor(
    private readonly output: Output,
    private readonly old: IndexedFile | undefined,
  ) {}

  write(xml: string): Buffer {
    this.#flush();
    return this.#send(Buffer.from(xml));
  }

  writeItem(xml: string, noted: Pick<IndexedItem, 'key' | 'hasLink'> = {}): void {
    const bytes = this.write(xml);
    if (bytes.length > 0) this.items.push({ size: bytes.length, checksum: loadZlib().crc32(bytes), ...noted });
  }

  copyItem(place: number, item: IndexedItem): void {
    if (this.#run?.last !== place - 1) this.#flush();
    this.#run = { first: this.#run?.first ?? place, last: place };
    this.items.push(item);
  }

  #flush(): void {
    for (const piece of (this.#run && this.old?.bytesOf(this.#run.first, this.#run.last)) ?? []) this.#send(piece);
    this.#run = undefined;
  }

  #send(bytes: Buffer): Buffer {
    this.checksum.add(bytes);
    this.output.writeBytes(bytes);
    return bytes;
  }
}

export interface ArchiveWriting {
  output: Output;
  old: IndexedFile | undefined;
  /** The prefixes to declare on the root. */
  prefixes: ReadonlySet<string>;
  messages: Messenger;
}

/** Writes a merged feed as Atom. An entry that stays as it was is copied from the old archive. Gives the index, less its notes. */
export async function writeAtomArchive(
  merged: MergedFeed,
  { output, old, prefixes, messages }: ArchiveWriting,
): Promise<Omit<Index, 'notes'> | undefined> {
  const { head, result } = merged;
  let isAsRecorded = true;
  const onWarning: Warn = (warning) => {
    // What is written then differs from the record that its key is made from.
    isAsRecorded &&= warning.code !== 'forbidden-character';
    messages.warn(warning);
  };
  const writer = new WriteAtomStage(
    { now: result.dating.now, onWarning },
    { isSettled: true, prefixes: () => prefixes, markSuppliedDates: true },
  );
  const xmlOf = (record: AtomRecord): string => {
    let xml = '';
    writer.write(record, (piece) => {
      xml += piece;
    });
    return xml;
  };
  const indexing = new IndexingOutput(output, old);
  const headSize = indexing.write(xmlOf(head)).length;
  const { context } = writer;
  const document = { feed: head, feedId: feedIdOf(head), idSeed: idSeedOf(head) };
  for (const tombstone of merged.allTombstones()) indexing.writeItem(xmlOf(tombstone));
  await forEachYielding(result.kept, messages, (version) => {
    const item = context === old?.index.context && merged.staysAsStored(version) && indexedItemOf(version);
    if (item) return indexing.copyItem(version.index, item);
    messages.file = version.document.file;
    const entry = merged.entry(version);
    const key = entryKeyOf(entry, document);
    isAsRecorded &&= [key.id, key.origin ?? ''].every((id) => withForbiddenEncoded(id) === id);
    indexing.writeItem(xmlOf(entry), { key, hasLink: isWebAddress(entry.url) });
  });
  messages.file = undefined;
  indexing.write([...writer.end()].join(''));
  old?.confirm();
  return isAsRecorded
    ? { checksum: indexing.checksum.toString(), headSize, context, items: indexing.items }
    : undefined;
}
