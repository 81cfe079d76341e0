import { detached } from '../../base/xml/characters.js';
import { entryIdOf, guidOf, idFromTitle, idSeedOf, isSplitId, looksMadeUp } from '../ids.js';
import { selfOf, urlOf } from '../links.js';
import { markOf } from '../marks.js';
import type { Entry, Source } from '../records.js';
import { writtenTitleOf } from '../title.js';
import { headingOf, type Traits, textOf } from './traits.js';

/** What the index knows of one version of a post, without reading it again. */
export interface PostKey {
  id: string;
  origin: string | undefined;
  /** As written in RSS or JSON Feed. */
  guid?: string;
  /** The id that its feed has given it since it was first met. */
  alias?: string;
  /** Set if the id is, or may be, one that we made from the link and title. */
  madeUp?: Pick<Traits, 'link' | 'title' | 'date'> & { isCertain: boolean; text?: string };
}

/** Whether its id came from RSS or JSON Feed, or from us. */
export function hasLooseId({ guid, madeUp }: PostKey): boolean {
  return guid !== undefined || madeUp?.isCertain === true;
}

/** Whether the key takes the entry's title and links too. */
export function isKnownByHeading(entry: Entry): boolean {
  return (!entry.id || looksMadeUp(entry.id)) && guidOf(entry) === undefined;
}

export const isKnownByText = (entry: Entry): boolean => !(headingOf(entry).title || urlOf(entry.links));

/** The ids that a feed would have if it had fewer links. */
export function standInsOf(feed: Source | undefined): string[] {
  const ids = [selfOf(feed?.links), urlOf(feed?.links), feed?.title && idFromTitle(writtenTitleOf(feed) ?? '')];
  return ids.filter((id): id is string => Boolean(id));
}

/** A publisher may use version 5 UUIDs too; ours is the one that we would make again. */
function isOurs(entry: Entry, id: string, feed: Source, idSeed: string | undefined): boolean {
  if (isSplitId(id)) return true;
  const source = entry.source ?? feed;
  const bare = { ...entry, id: undefined };
  return [idSeedOf(source), idSeed, ...standInsOf(source)].some((seed) => entryIdOf(bare, seed) === id);
}

/** The key keeps no part of the input alive. `feed` is what a made-up id is checked against. */
export function keyOf(entry: Entry, origin?: string, idSeed?: string, feed?: Source): PostKey {
  const key: PostKey = { id: detached(entryIdOf(entry, idSeed)), origin };
  const [guid, alias] = [guidOf(entry), markOf(entry, 'alias')];
  if (alias !== undefined) key.alias = detached(alias);
  if (guid !== undefined) key.guid = detached(guid);
  else if (isKnownByHeading(entry)) {
    const { link, title, date } = headingOf(entry);
    key.madeUp = {
      link: detached(link),
      title: detached(title),
      date,
      isCertain: !entry.id || (feed !== undefined && isOurs(entry, entry.id, feed, idSeed)),
      text: isKnownByText(entry) ? detached(textOf(entry)) : undefined,
    };
  }
  return key;
}
