import { idFromGuid } from '../model/ids.js';
import { iriFault } from '../model/syntax.js';
import { keyOf, type Shown } from './bookmarks.js';
import type { Listed } from './paging.js';

// In the site's feed an id is an IRI and names one post, and a reader replaces a post by any other that comes with its
// id. Dates are the feeds' own word, so of several feeds that claim an id, the one that the site has shown it for keeps it.

type Claim = Pick<Listed, 'id' | 'origin'>;

const PLAIN_IRI = /^(?:(?:urn|tag):|https?:\/\/[\w.-]+\/)[\w.,:;/?=&+~-]*$/;

const hostOf = (id = ''): string | undefined => /^(?:https?:\/\/|tag:)(?:www\.)?([^/,:]+)/.exec(id)?.[1];

/** Gives the id that the site's feed has for each claim. Among equals, the last of `claims` wins. */
export function siteIdsOf(claims: readonly Claim[], shown: Shown): (id: string, origin: string | undefined) => string {
  let shownKeys: Set<string> | undefined;
  const rankOf = (claim: Claim): number => {
    shownKeys ??= new Set(
      Object.entries(shown).flatMap(([path, keys]) => (path.startsWith('feed') ? keys.split(' ') : [])),
    );
    return shownKeys.has(keyOf(claim))
      ? 2
      : Number(hostOf(claim.id) !== undefined && hostOf(claim.id) === hostOf(claim.origin));
  };
  const owners = new Map<string, Claim>();
  for (const claim of claims) {
    const rival = owners.get(claim.id);
    if (!rival || rival.origin === claim.origin || rankOf(claim) >= rankOf(rival)) owners.set(claim.id, claim);
  }
  const keeps = (id: string, origin: string | undefined): boolean =>
    (PLAIN_IRI.test(id) || !iriFault(id)) && owners.get(id)?.origin === origin;
  // Anyone can work out the ids that we make.
  const made = new Set(claims.flatMap(({ id, origin }) => (keeps(id, origin) ? [] : idFromGuid(origin, id))));
  return (id, origin) => (keeps(id, origin) && !made.has(id) ? id : idFromGuid(origin, id));
}
