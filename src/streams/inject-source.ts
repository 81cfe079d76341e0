// In: records.
// Out: the same records, in which each entry and tombstone has its feed's metadata as `source` (RFC 4287 section 4.2.11).

import { escapeText } from '../base/xml/escape.js';
import { headlineOf, nameOfSource } from '../formats/views.js';
import { edited } from '../model/edit.js';
import { entryIdOf, idSeedOf } from '../model/ids.js';
import { withoutMark } from '../model/marks.js';
import type { WarningOptions } from '../model/options.js';
import { type AtomRecord, type Entry, type Feed, type Item, isItem } from '../model/records.js';
import { SourceInjector, withSourceId, withTrailer } from '../model/source.js';
import type { Stage } from '../model/stage.js';
import type { RecordStream } from './parts/transform.js';
import { streamOf } from './parts/transform.js';

export interface InjectSourceOptions extends WarningOptions {
  /** Sets the feed's id and every record's `source.id`, whatever they claim. */
  origin?: string;
  /** Writes each title as "Feed: title". */
  prefixTitles?: boolean;
}

export function injectSource(options: InjectSourceOptions = {}): RecordStream {
  return streamOf(options, (given) => new InjectSourceStage(given));
}

function withPrefixedTitle(entry: Entry): Entry {
  const name = nameOfSource(entry.source ?? {});
  const { title = '', titleMarkup } = entry;
  if (!name || title === name || title.startsWith(`${name}: `)) return entry;
  const prefixed = [name, title || headlineOf(entry)].filter(Boolean).join(': ');
  const start = titleMarkup?.type === 'text' ? name : escapeText(name);
  return edited(entry, {
    title: prefixed,
    titleMarkup: titleMarkup && title ? { ...titleMarkup, value: `${start}: ${titleMarkup.value}` } : undefined,
  });
}

export class InjectSourceStage implements Stage {
  #feed: Feed | undefined;
  #idSeed: string | undefined;
  #injector: SourceInjector | undefined;

  constructor(private readonly options: InjectSourceOptions = {}) {}

  write(record: AtomRecord, emit: (record: AtomRecord) => void): void {
    if (isItem(record)) {
      emit(this.#inject(record));
      return;
    }
    const { origin } = this.options;
    if (record.kind === 'feed') {
      this.#feed = record;
      this.#idSeed = idSeedOf(record);
    } else if (this.#feed) this.#feed = withTrailer(this.#feed, record);
    this.#injector = this.#feed && new SourceInjector(this.#feed);
    // Two marks go: with a former address a feed could take over another's entries, and as a trash it could unhide posts.
    const claimsId = record.kind === 'feed' || record.id !== undefined;
    emit(
      origin !== undefined && claimsId
        ? edited(withoutMark(withoutMark(record, 'was'), 'bin'), { id: origin })
        : record,
    );
  }

  nextInput(): void {
    this.#feed = this.#idSeed = this.#injector = undefined;
  }

  end(): AtomRecord[] {
    return [];
  }

  #inject(input: Item): Item {
    const injector = input.standalone ? undefined : this.#injector;
    const { origin } = this.options;
    // Make a missing id now: in another feed, it would be made from that feed's id.
    const item = input.kind === 'entry' && !input.id ? edited(input, { id: entryIdOf(input, this.#idSeed) }) : input;
    const own = injector?.inject(item) ?? item;
    const injected = own.kind === 'entry' && this.options.prefixTitles ? withPrefixedTitle(own) : own;
    return origin === undefined ? injected : withSourceId(injected, origin);
  }
}
