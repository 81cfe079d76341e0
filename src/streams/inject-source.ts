import { edited } from '../model/edit.js';
import { entryIdOf, idSeedOf } from '../model/ids.js';
import { withoutMark } from '../model/marks.js';
import type { WarningOptions } from '../model/options.js';
import { type AtomRecord, type Feed, type Item, isItem } from '../model/records.js';
import { SourceInjector, withSourceId, withTrailer } from '../model/source.js';
import type { Stage } from '../model/stage.js';

export interface InjectSourceOptions extends WarningOptions {
  /** Sets the feed's id and every record's `source.id`, whatever they claim. */
  origin?: string;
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
    // By a former address, a feed could take over another's entries.
    const claimsId = record.kind === 'feed' || record.id !== undefined;
    emit(origin !== undefined && claimsId ? edited(withoutMark(record, 'was'), { id: origin }) : record);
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
    // Later on, the id would be worked out from another feed's.
    const item = input.kind === 'entry' && !input.id ? edited(input, { id: entryIdOf(input, this.#idSeed) }) : input;
    const injected = injector?.inject(item) ?? item;
    return origin === undefined ? injected : withSourceId(injected, origin);
  }
}
