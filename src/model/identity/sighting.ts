import { detached } from '../../xml/characters.js';
import { type Instant, instantOf } from '../dates.js';
import { entryIdOf, guidOf, idFromTitle, idSeedOf, isSiblingId, looksMadeUp } from '../ids.js';
import { eitherScheme } from '../iri.js';
import { selfOf, urlOf } from '../links.js';
import { mediaSummaryOf } from '../media.js';
import type { Entry, Source } from '../records.js';
import { ownDateOf } from '../supplied-date.js';

/** What a person would tell entries apart by. */
export interface Look {
  link: string;
  title: string;
  /** When it was published, by the publisher's word. */
  date: Instant | '';
  text: string;
}

/** One copy of an entry, as the rule of identity sees it. */
export interface Sighting {
  id: string;
  origin: string | undefined;
  /** As written in RSS or JSON Feed. */
  guid?: string;
  /** Set if the id is, or may be, one that we made from the link and title. */
  madeUp?: Omit<Look, 'text'> & { isCertain: boolean; text?: string };
}

/** XML cannot carry all that JSON can, and a stored copy must look like a fresh one. */
const comparable = (text = ''): string => text.replace(/[\0-\x20\uFFFE\uFFFF]+/g, ' ').trim();

function outlineOf(entry: Entry): Omit<Look, 'text'> {
  const link = urlOf(entry.links) ?? entry.links.find(({ rel }) => rel === 'enclosure')?.href;
  const date = instantOf(entry.published) ?? instantOf(ownDateOf(entry)) ?? '';
  return { link: eitherScheme(link ?? ''), title: comparable(entry.title), date };
}

function bodyOf({ extensions, summary = mediaSummaryOf(extensions), content, links }: Entry): string {
  const enclosures = links.filter(({ rel }) => rel === 'enclosure').map(({ href }) => eitherScheme(href ?? ''));
  return [comparable(summary?.value), comparable(content?.value ?? content?.src), ...enclosures].join('\n');
}

export function lookOf(entry: Entry): Look {
  return { ...outlineOf(entry), text: bodyOf(entry) };
}

/** The ids that a feed would have if it had fewer links. */
export function standInsOf(feed: Source | undefined): string[] {
  const ids = [selfOf(feed?.links), urlOf(feed?.links), feed?.title && idFromTitle(feed.title)];
  return ids.filter((id): id is string => Boolean(id));
}

/** A publisher may use version 5 UUIDs too; ours is the one that we would make again. */
function isOurs(entry: Entry, id: string, feed: Source | undefined): boolean {
  if (isSiblingId(id)) return true;
  const source = entry.source ?? feed;
  const bare = { ...entry, id: undefined };
  return [idSeedOf(source), ...standInsOf(source)].some((seed) => entryIdOf(bare, seed) === id);
}

/** What makes an entry's id less than the publisher's word. `feed` is left out for stored entries, which need no proof. */
export function marksOf(entry: Entry, feed?: Source): Pick<Sighting, 'guid' | 'madeUp'> | undefined {
  const guid = guidOf(entry);
  if (guid !== undefined) return { guid };
  if (entry.id && !looksMadeUp(entry.id)) return undefined;
  const outline = outlineOf(entry);
  const isCertain = !entry.id || (feed !== undefined && isOurs(entry, entry.id, feed));
  return { madeUp: { ...outline, isCertain, text: outline.title || urlOf(entry.links) ? undefined : bodyOf(entry) } };
}

/** A copy that keeps no part of the input alive. */
export function detachedMarks(madeUp: Sighting['madeUp']): Sighting['madeUp'] {
  return (
    madeUp && {
      ...madeUp,
      link: detached(madeUp.link),
      title: detached(madeUp.title),
      text: madeUp.text && detached(madeUp.text),
    }
  );
}
