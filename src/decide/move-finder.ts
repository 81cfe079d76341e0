import { groupBy, groupsOf } from '../base/order.js';
import { continues, type Listing } from '../model/identity/moves.js';
import { mostCandidatesFor } from '../model/identity/renames.js';
import { isLocalAddress, selfOf, urlOf } from '../model/links.js';
import type { Source } from '../model/records.js';
import { entryOf, traitsOfVersion } from './records.js';
import { publishedAt, type Version } from './versions.js';

function headOf([newest]: readonly Version[]): Source | undefined {
  return newest?.hasSource ? entryOf(newest).source : newest?.document.feed;
}

function listingOf(versions: readonly Version[]): Listing {
  const feed = headOf(versions);
  const posts = versions.map((version) => ({ ...traitsOfVersion(version), id: version.id }));
  const addresses = [urlOf(feed?.links), selfOf(feed?.links), feed?.id].filter(Boolean);
  return { title: feed?.title, site: addresses.find((address) => !isLocalAddress(address)) ?? addresses[0], posts };
}

/**
 * Gives the search for the source that a feed at an unknown address goes on from. `absent` are the stored versions of the
 * sources that this run has no input for. It tries the first of the feed's name, and the one with most posts of the same dates.
 */
export function moveFinder(absent: readonly Version[]): (own: readonly Version[]) => string | undefined {
  const [byOrigin, byDate] = [groupBy(absent, ({ origin }) => origin), groupBy(absent, publishedAt)];
  const byTitle = groupBy([...byOrigin.values()], (stored) => headOf(stored)?.title);
  return (own) => {
    if (absent.length === 0) return undefined;
    const most = mostCandidatesFor(own.length);
    const dates = new Set(own.flatMap((version) => publishedAt(version) ?? []));
    const ofDates = [...dates].flatMap((date) => byDate.get(date)?.slice(0, most) ?? []);
    const [mostAlike] = groupsOf(ofDates, ({ origin }) => origin).sort((a, b) => b.length - a.length);
    const [named] = byTitle.get(headOf(own)?.title) ?? [];
    const isContinued = (stored: readonly Version[] | undefined): boolean =>
      stored !== undefined && continues(listingOf(own), listingOf(stored.slice(0, most)));
    return [named, mostAlike && byOrigin.get(mostAlike[0]?.origin)].find(isContinued)?.[0]?.origin;
  };
}
