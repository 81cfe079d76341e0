import { idFromGuid, uuidFrom } from '../ids.js';
import { eitherScheme, isGlobalId } from '../iri.js';
import type { Sighting } from './sighting.js';

// The keys under which the index files an entry. Copies of one entry share at least one.

/** Most ids that are no web address have nothing to escape. */
const PLAIN_NAME = /^(?:urn|tag):[\w.,:;/@=+~-]*$/;

export function scopeOf(origin: string | undefined): string {
  return origin?.replace(/^https?:\/\//i, '//') ?? '';
}

export function idName(id: string): string {
  return id.startsWith('urn:uuid:') || PLAIN_NAME.test(id) ? id : eitherScheme(id);
}

/** What the publisher calls the entry: its guid, else what we made its id from, else its id. */
export function ownName({ id, origin, guid, madeUp }: Sighting, scope = scopeOf(origin)): string {
  if (guid !== undefined) return isGlobalId(guid) ? idName(guid) : `guid ${scope} ${guid}`;
  return madeUp ? `look ${scope} ${madeUp.link} ${madeUp.text ?? madeUp.title}` : idName(id);
}

/** What stays when the title of an item with no guid is corrected. */
export function placeName({ origin, madeUp }: Sighting): string | undefined {
  return madeUp?.link && madeUp.date ? `place ${scopeOf(origin)} ${madeUp.link} ${madeUp.date}` : undefined;
}

/**
 * The names that an archive may have for it from when less of its feed was read: with no link to itself or its site,
 * with no link of the item's, or with a long number rounded.
 */
export function formerNames(sighting: Sighting, formerOrigins: readonly string[]): string[] {
  const { guid, madeUp, origin } = sighting;
  const forms = [sighting];
  if (guid !== undefined && /^-?\d/.test(guid)) forms.push({ ...sighting, guid: String(Number(guid)) });
  if (madeUp) forms.push({ ...sighting, madeUp: { ...madeUp, link: '' } });
  return [origin, ...formerOrigins].flatMap((former) => forms.map((form) => ownName(form, scopeOf(former))));
}

/** The ids that a tombstone may have for it from before its feed moved between http and https. */
export function formerIds({ origin, guid, madeUp }: Sighting): string[] {
  const underBoth = (address: string): string[] =>
    address.startsWith('//') ? [`http:${address}`, `https:${address}`] : [address];
  const seeds = underBoth(scopeOf(origin));
  if (guid !== undefined) return [...underBoth(scopeOf(guid)), ...seeds.map((seed) => idFromGuid(seed, guid))];
  if (!madeUp?.isCertain) return [];
  return seeds.flatMap((seed) => underBoth(madeUp.link).map((link) => uuidFrom('entry', seed, link, madeUp.title)));
}
