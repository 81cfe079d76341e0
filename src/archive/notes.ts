import { instantOf } from '../base/dates/dates.js';
import { loadCrypto } from '../base/lazy.cjs';
import { isBounded } from '../decide/bounds.js';
import type { Outcome } from '../decide/decide.js';
import type { Group, Links } from '../decide/groups.js';
import type { ReconcileOptions } from '../decide/options.js';
import { hasArrived } from '../decide/versions.js';
import { instantFromTime } from '../model/options.js';
import { getOwn } from '../model/shapes.js';
import type { Notes, Span } from './index-file.js';
import { indexedItemOf } from './indexed-file.js';

// The one short cut. decide() gives the same for the same values, so a group that it has once left as it was need not be
// decided again, nor its inputs parsed, until one of those values changes. No rule of the decider is known here.

const hashOf = (value: unknown): string => loadCrypto().hash('sha1', JSON.stringify(value), 'base64');

/** The notes of the last run, and those of this one. */
export class Notebook {
  readonly notes: Notes;
  readonly #before: Notes | undefined;
  readonly #clocks: string[];

  /** `checksums` are those of the inputs, by their places. `reading` is all that decides what records an input gives. */
  constructor(
    before: Notes | undefined,
    private readonly checksums: ReadonlyMap<number, string | undefined>,
    private readonly options: ReconcileOptions,
    reading: unknown,
  ) {
    const { now, since, until, expire, ...others } = options;
    const clocks = [now, since, until, expire].map(instantFromTime);
    this.#clocks = clocks.filter((clock) => clock !== undefined);
    this.notes = { settings: hashOf([others, reading, clocks.map(Boolean)]), groups: {}, inputs: {} };
    this.#before = before?.settings === this.notes.settings && !isBounded(options) ? before : undefined;
  }

  /** Whether the archive was last written under the same options. */
  get hasSameSettings(): boolean {
    return this.#before !== undefined;
  }

  /** The links of an input that need not be parsed to find its group. */
  linksOf(place: number): Links | undefined {
    return getOwn(this.#before?.inputs, this.checksums.get(place) ?? '');
  }

  /** Whether the group is known to stay as it is. Its note is then kept. */
  isSettled(group: Group): boolean {
    const digest = this.#before && this.#digestOf(group);
    const spans = getOwn(this.#before?.groups, digest ?? '');
    const holds = ([from, until]: Span, place: number): boolean => {
      const clock = this.#clocks[place] ?? '';
      return clock === from || (clock > from && (until === null || clock < until));
    };
    if (!digest || !spans?.every(holds)) return false;
    this.#note(group, digest, spans);
    return true;
  }

  /** If the run changes the group after all, the next run finds another digest. */
  noteIfUneventful(group: Group, { decisions, warnings, chosen, documents, versions, tombstones }: Outcome): void {
    const isUneventful =
      decisions.length + warnings.length === 0 && !chosen.some(hasArrived) && !isBounded(this.options);
    const digest = isUneventful && this.#digestOf(group);
    if (!digest) return;
    const dates = [
      ...documents.map(({ feed, role }) => (role === 'input' ? instantOf(feed?.updated) : undefined)),
      ...[...versions, ...group.snapshots.versions].flatMap(({ date, published }) => [date, published]),
      ...[...tombstones, ...group.snapshots.tombstones].map(({ when }) => when),
    ];
    const nextAfter = (clock: string): string | null =>
      dates.reduce<string | null>(
        (next, date) => (date && date >= clock && (next === null || date < next) ? date : next),
        null,
      );
    this.#note(
      group,
      digest,
      this.#clocks.map((clock) => [clock, nextAfter(clock)]),
    );
  }

  #note({ inputs }: Group, digest: string, spans: Span[]): void {
    this.notes.groups[digest] = spans;
    for (const [place, links] of inputs) this.notes.inputs[this.checksums.get(place) ?? ''] = links;
  }

  /** Undefined if an input is a pipe, or the archive has had no index. */
  #digestOf({ stored, memory, inputs }: Group): string | undefined {
    const [{ feedId, feed } = { feedId: undefined, feed: undefined }] = stored?.documents ?? [];
    const items = [...(stored?.tombstones ?? []), ...(stored?.versions ?? [])].map(
      (held) => indexedItemOf(held)?.checksum,
    );
    const checksums = Array.from(inputs.keys(), (place) => this.checksums.get(place));
    if ([...items, ...checksums].includes(undefined)) return undefined;
    return hashOf([feedId, feed?.lang, feed?.authors, items, [...memory.values()], checksums]);
  }
}
