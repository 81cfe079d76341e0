import { AtompipeError } from '../diagnostics.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { FEED_END, XML_DECLARATION } from '../formats/atom/write-records.js';
import { keyOf } from '../identity/key.js';
import { loadZlib, once } from '../lazy.js';
import { MIB } from '../limits.js';
import { dateOf } from '../model/derived.js';
import { areEqual } from '../model/json.js';
import type { Entry, Item } from '../model/records.js';
import { type InputDocument, versionOf } from '../reconcile/versions.js';
import { headNoteOf } from './head-note.js';
import { ItemReader } from './item-reader.js';
import { headEndIn, isEntryAt, itemEndIn, outlineIn } from './layout.js';
import { noteXml, sealedEnd } from './seal.js';

const ANY_ARCHIVE: InputDocument = {
  feed: undefined,
  feedId: undefined,
  idSeed: undefined,
  feedKey: 0,
  role: 'archive',
  rank: 0,
};

/** What a run takes from an entry that it does not read. */
function keysOf(entry: Entry): unknown {
  const place = { document: ANY_ARCHIVE, index: -1, unread: undefined, prefixes: '' };
  return [versionOf(entry, keyOf(entry, entry.source?.id), place), dateOf(entry)];
}

function unlessFaulty<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof AtompipeError) return undefined;
    throw error;
  }
}

/** Proves of each item under one head what the seal will say of it. */
export class Proof {
  /** Most items of a fetched copy are proved without it. */
  readonly #writer = once(() => {
    const prefixes = (): Set<string> => new Set(this.reader.prefixes);
    const writer = new WriteAtomStage({}, { isSettled: true, markSuppliedDates: true, prefixes });
    writer.write(this.reader.feed, () => {});
    return writer;
  });

  /** Undefined if nothing can be sealed under this head. */
  static under(head: string): Proof | undefined {
    if (headEndIn(head) !== -1 || !head.startsWith(`${XML_DECLARATION}<feed`)) return undefined;
    return unlessFaulty(() => new Proof(new ItemReader(head, true)));
  }

  private constructor(readonly reader: ItemReader) {}

  /**
   * `written` is the record that `bytes` were made from, if that has just come from our reader. Such a record reads back as it
   * is, so only its keys are tried.
   */
  holdsFor(bytes: Buffer, written?: Item): boolean {
    const text = bytes.toString('latin1');
    if (itemEndIn(text, 0) !== text.length) return false;
    const hasKeysOf = (item: Item): boolean => {
      if (item.signedXml !== undefined || isEntryAt(text, 0) !== (item.kind === 'entry')) return false;
      const outline = item.kind === 'entry' ? outlineIn(text) : undefined;
      return !outline || areEqual(keysOf(outline), keysOf(item as Entry));
    };
    if (written && hasKeysOf(written)) return true;
    const xml = bytes.toString();
    const item = unlessFaulty(() => this.reader.read(xml));
    if (!item || !hasKeysOf(item)) return false;
    let again = '';
    this.#writer().write(item, (piece) => {
      again += piece;
    });
    return again === xml;
  }
}

const usualRoom = once(() => Buffer.allocUnsafeSlow(MIB));

/** Counting the bytes of a text takes as long as writing them, so only a large document is measured. */
function roomFor(texts: readonly string[]): Buffer {
  const sizeBy = (count: (text: string) => number): number => texts.reduce((sum, text) => sum + count(text), 0);
  return sizeBy(({ length }) => 3 * length) <= MIB ? usualRoom() : Buffer.allocUnsafe(sizeBy(Buffer.byteLength));
}

/**
 * The document of these pieces, with a seal if it earns one. It is valid until the next call. `written` are its items, if
 * they are at hand.
 */
export function sealed(pieces: readonly string[], written: readonly Item[] = []): Buffer {
  const [head = '', ...items] = pieces.slice(0, -1);
  const proof = pieces.at(-1) === FEED_END ? Proof.under(head) : undefined;
  if (!proof) return Buffer.from(pieces.join(''));
  const note = headNoteOf(proof.reader);
  const noted = note === undefined ? '' : noteXml(note);
  const room = roomFor([head, ...items, noted, sealedEnd(0)]);
  let end = room.write(head);
  for (const [index, item] of items.entries()) {
    const start = end;
    end += room.write(item, start);
    if (!proof.holdsFor(room.subarray(start, end), written[index])) return Buffer.from(pieces.join(''));
  }
  end += room.write(noted, end);
  end += room.write(sealedEnd(loadZlib().crc32(room.subarray(0, end))), end);
  return room.subarray(0, end);
}
