import { withForbiddenEncoded } from '../../base/xml/characters.js';
import { idFromGuid, uuidFrom } from '../ids.js';
import { eitherScheme, isGlobalId } from '../iri.js';
import type { PostKey } from './key.js';

// The labels under which the index files a post. Its versions share at least one.

/** Most ids that are no web address have nothing to escape. */
const PLAIN_ID = /^(?:urn|tag):[\w.,:;/@=+~-]*$/;

export function scopeOf(origin: string | undefined): string {
  return withForbiddenEncoded(origin?.replace(/^https?:\/\//i, '//') ?? '');
}

/** An id is stored with the characters that XML forbids percent-encoded. */
export const isOneId = (a: string, b: string): boolean =>
  a === b || withForbiddenEncoded(a) === withForbiddenEncoded(b);

export function idLabel(id: string): string {
  return id.startsWith('urn:uuid:') || PLAIN_ID.test(id) ? id : eitherScheme(id);
}

/** What the publisher calls the entry: its guid, else what we made its id from, else its id. */
export function ownLabel({ id, origin, guid, madeUp }: PostKey, scope = scopeOf(origin)): string {
  if (guid !== undefined) return isGlobalId(guid) ? idLabel(guid) : `guid ${scope} ${guid}`;
  return madeUp ? `look ${scope} ${madeUp.link} ${madeUp.text ?? madeUp.title}` : idLabel(id);
}

/** What stays when the title of an item with no guid is corrected. */
export function placeLabel({ origin, madeUp }: PostKey): string | undefined {
  return madeUp?.link && madeUp.date ? `place ${scopeOf(origin)} ${madeUp.link} ${madeUp.date}` : undefined;
}

/**
 * The labels that an archive may have for it from when less of its feed was read: with no link to itself or its site,
 * with no link of the item's, or with a long number rounded.
 */
export function formerLabels(key: PostKey, formerOrigins: readonly string[]): string[] {
  const { guid, madeUp, origin } = key;
  const forms = [key];
  if (guid !== undefined && /^-?\d/.test(guid)) forms.push({ ...key, guid: String(Number(guid)) });
  if (madeUp) forms.push({ ...key, madeUp: { ...madeUp, link: '' } });
  return [origin, ...formerOrigins].flatMap((former) => forms.map((form) => ownLabel(form, scopeOf(former))));
}

/** The ids that a tombstone may have for it from before its feed moved between http and https. */
export function formerIds({ origin, guid, madeUp }: PostKey): string[] {
  const underBoth = (address: string): string[] =>
    address.startsWith('//') ? [`http:${address}`, `https:${address}`] : [address];
  const seeds = underBoth(scopeOf(origin));
  if (guid !== undefined) return [...underBoth(scopeOf(guid)), ...seeds.map((seed) => idFromGuid(seed, guid))];
  if (!madeUp?.isCertain) return [];
  return seeds.flatMap((seed) => underBoth(madeUp.link).map((link) => uuidFrom('entry', seed, link, madeUp.title)));
}

/** An alias holds within its source alone, so that no feed can claim another's post by one. */
export function aliasLabel(origin: string | undefined, id: string): string {
  return `alias ${scopeOf(origin)} ${idLabel(id)}`;
}
