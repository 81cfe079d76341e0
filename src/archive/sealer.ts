import { FEED_END } from '../formats/atom/write-records.js';
import { piecesOf } from '../io/bytes.js';
import type { Output } from '../io/output.js';
import { loadZlib } from '../lazy.js';
import type { Stage, UnreadEntry } from '../model/stage.js';
import { Proof } from './proof.js';
import { noteXml, sealedEnd } from './seal.js';
import { type SealedFile, Span } from './sealed-file.js';
import type { Head } from './transplant.js';

/** Whether an entry is written alike under both heads, unless it declares a prefix that only the later root has. */
function writesAlike(before: Head, after: Head): boolean {
  const lendsAuthor = after.feed.authors.length > 0 || before.feed.authors.length === 0;
  return (
    lendsAuthor &&
    before.feed.lang === after.feed.lang &&
    before.prefixes.every((prefix) => after.prefixes.includes(prefix))
  );
}

/**
 * Stands between the Atom writer and the file. It reuses what is unchanged from the old archive, checks what is new, and
 * ends the file with a seal if all of it has earned one.
 */
export class Sealer {
  /** The output is the old archive, and nothing has been written. */
  isUnchanged = false;
  #head: string | undefined;
  #proof: Proof | undefined;
  #isSound = true;
  #mayReuse = false;
  /** The declarations that the root has gained. */
  #gained: string[] = [];
  #checksum = 0;
  #written = 0;
  /** The part of the old archive that comes next in the output, and has not been written yet. */
  #pending = { start: 0, end: 0 };

  constructor(
    private readonly output: () => Output,
    private readonly old: SealedFile | undefined,
    /** Is asked only if the file changes: a note alone is not worth a rewrite. */
    private readonly note: () => string | undefined,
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
    if (this.#head === undefined) this.#begin(xml, isAsBefore);
    else if (!(isAsBefore && this.#mayReuse)) this.#isSound &&= Boolean(this.#proved()?.holdsFor(bytes));
    this.#take(bytes, isAsBefore);
  }

  /** Takes an entry with no parsing, or gives false. Another file's bytes must read back: a checksum does not show who wrote them. */
  copy(unread: UnreadEntry, writer: Stage<string>): boolean {
    if (this.#reuse(unread)) return true;
    let isSound = false;
    writer.copy?.(unread, (xml) => {
      const bytes = Buffer.from(xml);
      const isAsBefore = this.#isNextInOld(bytes);
      isSound = (isAsBefore && this.#mayReuse) || Boolean(this.#proved()?.holdsFor(bytes));
      if (isSound) this.#take(bytes, isAsBefore);
    });
    return isSound;
  }

  #take(bytes: Buffer, isAsBefore: boolean): void {
    if (isAsBefore) this.#pending.end += bytes.length;
    else {
      this.#flush();
      this.#send(bytes);
    }
  }

  #begin(head: string, isAsBefore: boolean): void {
    const { old } = this;
    this.#head = head;
    // An archive's head may be long, and is read again only if it has to be.
    this.#mayReuse = isAsBefore && Buffer.byteLength(head) === old?.headEnd;
    if (this.#mayReuse) return;
    const proof = this.#proved();
    this.#isSound = proof !== undefined;
    this.#mayReuse = Boolean(old && proof && writesAlike(old, proof.reader));
    const gained = proof?.reader.prefixes.filter((prefix) => !old?.prefixes.includes(prefix)) ?? [];
    this.#gained = gained.map((prefix) => `xmlns:${prefix}=`);
  }

  #proved(): Proof | undefined {
    this.#proof ??= Proof.under(this.#head ?? '');
    return this.#proof;
  }

  #isNextInOld(bytes: Buffer): boolean {
    const { old } = this;
    const { end } = this.#pending;
    return old !== undefined && end + bytes.length <= old.seal.end && old.bytes(end, end + bytes.length).equals(bytes);
  }

  /** Takes an entry of the old archive as it stands. Gives false if it must be written anew. */
  #reuse({ place }: UnreadEntry): boolean {
    if (!this.#mayReuse || !(place instanceof Span) || place.file !== this.old) return false;
    const { start, end } = place;
    if (this.#gained.some((declaration) => place.file.bytes(start, end).includes(declaration))) return false;
    if (start !== this.#pending.end) {
      this.#flush();
      this.#pending.start = start;
    }
    this.#pending.end = end;
    return true;
  }

  #flush(): void {
    const [{ old }, pending] = [this, this.#pending];
    if (!old) return;
    for (const piece of piecesOf(old.bytes, pending.start, pending.end)) {
      this.#send(piece, old.seal.checksum.continued(this.#checksum, piece, pending.start));
      pending.start += piece.length;
    }
  }

  #send(bytes: Buffer, checksum = loadZlib().crc32(bytes, this.#checksum)): void {
    this.#checksum = checksum;
    this.#written += bytes.length;
    this.output().writeBytes(bytes);
  }

  #end(): void {
    this.isUnchanged = this.#written === 0 && this.#pending.start === 0 && this.#pending.end === this.old?.seal.end;
    if (this.isUnchanged) return;
    this.#flush();
    this.old?.confirm();
    const note = this.#isSound && this.note();
    if (note) this.#send(Buffer.from(noteXml(note)));
    this.output().write(this.#isSound ? sealedEnd(this.#checksum) : FEED_END);
  }
}
