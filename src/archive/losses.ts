import type { Messenger } from '../base/diagnostics.js';
import { isFaultOfInput } from '../base/diagnostics.js';
import { loadCrypto } from '../base/lazy.cjs';
import { chunksOf } from '../formats/reading/files.js';
import { ARCHIVE_PARSING } from '../formats/reading/reader.js';
import { recordsIn } from '../formats/reading/records.js';
import { traitsOf } from '../model/identity/traits.js';
import { entryIdOf, idSeedOf } from '../model/ids.js';
import type { AtomRecord, Entry, Feed } from '../model/records.js';
import type { Trash } from './trash.js';

/** An entry is still there if it reads the same, and has the same id or the same link and date. */
function keysOf(entry: Entry, feed: Feed | undefined): string[] {
  const traits = traitsOf(entry);
  const names = [
    `${entry.source?.id} ${entryIdOf(entry, idSeedOf(feed))}`,
    `${traits.link} ${traits.date} ${traits.extras}`,
  ];
  return names.map((name) => loadCrypto().hash('sha1', `${name} ${traits.title} ${traits.content}`, 'base64'));
}

/** Finds what a file loses when it is replaced, whatever made its next version. */
export class Losses {
  readonly #written = new Set<string>();
  #feed: Feed | undefined;

  /** Is given each record of the next version. */
  readonly note = (record: AtomRecord): void => {
    if (record.kind === 'feed') this.#feed = record;
    else if (record.kind === 'entry') for (const key of keysOf(record, this.#feed)) this.#written.add(key);
  };

  /** Gives the trash each entry of `file` that the next version lacks, or has with another title or text. */
  async addTo(trash: Trash, file: string, messages: Messenger): Promise<void> {
    let feed: Feed | undefined;
    try {
      for await (const record of recordsIn(chunksOf(file, messages), { ...ARCHIVE_PARSING, guessKind: true })) {
        if (record.kind === 'feed') feed = record;
        else if (record.kind === 'entry' && !keysOf(record, feed).some((key) => this.#written.has(key)))
          trash.add(record, feed);
      }
    } catch (error) {
      // A file that is no feed, or no whole one, has no more posts to lose.
      if (!isFaultOfInput(error) || error.code === 'read') throw error;
    }
  }
}
