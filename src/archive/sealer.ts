import { AtompipeError } from '../diagnostics.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { FEED_END, XML_DECLARATION } from '../formats/atom/write-records.js';
import { keyOf } from '../identity/key.js';
import type { Output } from '../io/output.js';
import { loadZlib } from '../lazy.js';
import { dateOf } from '../model/derived.js';
import type { Entry, Item } from '../model/records.js';
import type { UnreadEntry } from '../model/stage.js';
import { type InputDocument, versionOf } from '../reconcile/versions.js';
import { ItemReader } from './item-reader.js';
import { headEndIn, itemEndIn, outlineIn } from './layout.js';
import { sealedEnd } from './seal.js';
import { type SealedFile, Span } from './sealed-file.js';

const ANY_ARCHIVE: InputDocument = {
  feed: undefined,
  feedId: undefined,
  idSeed: undefined,
  feedKey: 0,
  role: 'archive',
};

/** What a run takes from an entry that it does not read. */
function keysOf(entry: Entry): string {
  return JSON.stringify([versionOf(entry, keyOf(entry, entry.source?.id), ANY_ARCHIVE, true), dateOf(entry)]);
}

/** Whether an entry is written alike under both heads. */
function writesAlike(before: ItemReader, after: ItemReader): boolean {
  const lendsAuthor = after.feed.authors.length > 0 || before.feed.authors.length === 0;
  return lendsAuthor && before.feed.lang === after.feed.lang && before.prefixes.join() === after.prefixes.join();
}

/**
 * Stands between the Atom writer and the file. It reuses what is unchanged from the old archive, checks what is new, and
 * ends the file with a seal if all of it has earned one.
 */
export class Sealer {
  /** The output is the old archive, and nothing has been written. */
  isUnchanged = false;
  #check: { reader: ItemReader; writer: WriteAtomStage } | undefined;
  #sawHead = false;
  #mayReuse = false;
  #checksum = 0;
  #written = 0;
  /** The part of the old archive that comes next in the output, and has not been written yet. */
  #pending = { start: 0, end: 0 };

  constructor(
    private readonly output: () => Output,
    private readonly old: SealedFile | undefined,
  ) {}

  /** Takes each piece that the writer gives: the head, an item, or the end tag. */
  write(xml: string): void {
    if (xml === '') return;
    if (xml === FEED_END) {
      this.#end();
      return;
    }
    const bytes = Buffer.from(xml);
    const isAsBefore = this.#isNextInOld(bytes);
    if (!this.#sawHead) this.#begin(xml);
    else if (!(isAsBefore && this.#mayReuse) && !this.#isSound(xml, bytes)) this.#check = undefined;
    if (isAsBefore) this.#pending.end += bytes.length;
    else {
      this.#flush();
      this.#send(bytes);
    }
  }

  #begin(head: string): void {
    this.#sawHead = true;
    const reader =
      headEndIn(head) === -1 && head.startsWith(`${XML_DECLARATION}<feed`)
        ? unlessFaulty(() => new ItemReader(head))
        : undefined;
    if (!reader) return;
    const writer = new WriteAtomStage(
      {},
      { isSettled: true, markSuppliedDates: true, prefixes: () => new Set(reader.prefixes) },
    );
    writer.write(reader.feed, () => {});
    this.#check = { reader, writer };
    this.#mayReuse = this.old !== undefined && writesAlike(this.old.reader, reader);
  }

  #isSound(xml: string, bytes: Buffer): boolean {
    const check = this.#check;
    const text = bytes.toString('latin1');
    const item: Item | undefined =
      check && itemEndIn(text, 0) === text.length ? unlessFaulty(() => check.reader.read(xml)) : undefined;
    if (!check || !item || item.signedXml !== undefined) return false;
    let again = '';
    check.writer.write(item, (piece) => {
      again += piece;
    });
    const outline = item.kind === 'entry' ? outlineIn(text) : undefined;
    return again === xml && (!outline || keysOf(outline) === keysOf(item as Entry));
  }

  #isNextInOld(bytes: Buffer): boolean {
    const { old } = this;
    const { end } = this.#pending;
    return old !== undefined && end + bytes.length <= old.end && old.bytes(end, end + bytes.length).equals(bytes);
  }

  /** Takes an entry of the old archive as it stands. Gives false if it must be written anew. */
  reuse({ place }: UnreadEntry): boolean {
    if (!this.#mayReuse || !(place instanceof Span) || place.file !== this.old) return false;
    const { start, end } = place;
    if (start !== this.#pending.end) {
      this.#flush();
      this.#pending.start = start;
    }
    this.#pending.end = end;
    return true;
  }

  #flush(): void {
    const pending = this.#pending;
    for (const piece of this.old?.pieces(pending.start, pending.end) ?? []) this.#send(piece);
    pending.start = pending.end;
  }

  #send(bytes: Buffer): void {
    this.#checksum = loadZlib().crc32(bytes, this.#checksum);
    this.#written += bytes.length;
    this.output().writeBytes(bytes);
  }

  #end(): void {
    this.isUnchanged = this.#written === 0 && this.#pending.start === 0 && this.#pending.end === this.old?.end;
    if (this.isUnchanged) return;
    this.#flush();
    this.old?.confirm();
    this.output().write(this.#check ? sealedEnd(this.#checksum) : FEED_END);
  }
}

function unlessFaulty<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof AtompipeError) return undefined;
    throw error;
  }
}
