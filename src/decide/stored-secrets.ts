import { isDeepStrictEqual } from 'node:util';
import { isWebAddress } from '../base/html/addresses.js';
import { groupBy } from '../base/order.js';
import { describedAs } from '../model/description.js';
import { scopeOf } from '../model/identity/labels.js';
import { listMarkOf, MEMORY } from '../model/marks.js';
import type { Secrets } from '../model/privacy/conceal.js';
import { Concealer, isTelling, privateIdOf, secretsOf, without } from '../model/privacy/conceal.js';
import type { Attributes, Extension, Feed, Source } from '../model/records.js';
import { fetchedAddressOf, subscribedAddressOf, verdictOn } from '../model/subscribed.js';
import type { Collection } from './collection.js';
import { memoryElementsIn, memoryOf } from './memory.js';
import type { Held, InputDocument } from './versions.js';
import { archivesIn, isStored } from './versions.js';

// An archive may hold the address of a private feed: an earlier release has stored it, or its owner has only now said that
// the feed is private. It is taken out before anything is decided, so that stored and fresh posts have one origin.

/** What an element of the archive's memory says, with no secret. */
function concealedMemory(element: Extension, judge: (source: Source) => Secrets | undefined): Extension {
  const { attributes = {} } = element;
  const { of = '', movedTo } = attributes;
  const secrets = judge(describedAs({ id: of }, attributes));
  const moved =
    movedTo && judge({ id: movedTo, links: attributes.site ? [{ rel: 'alternate', href: attributes.site }] : [] });
  const own = secrets && {
    ...without(attributes, (text) => isTelling(secrets, text)),
    of: isTelling(secrets, of) ? privateIdOf(of) : of,
    private: 'yes',
  };
  const { self, at, ...concealed }: Attributes = own ?? {};
  return {
    ...element,
    attributes: { ...(own ? concealed : attributes), ...(moved && { movedTo: privateIdOf(movedTo) }) },
  };
}

/**
 * `arriving` are the inputs that have been read, and `isUnread` says whether a source has one that need not be.
 * Gives whether the archive had anything to conceal.
 */
export function concealStoredSecrets(
  collection: Collection,
  arriving: readonly InputDocument[],
  isUnread: (origin: string) => boolean = () => false,
): boolean {
  const inputs = arriving.filter(({ role }) => role === 'input');
  const isPrivate = ({ feed }: InputDocument): boolean => feed !== undefined && verdictOn(feed) === 'yes';
  const privateIds = new Set(
    inputs.filter(isPrivate).flatMap(({ feed, feedId }) => [feedId, ...listMarkOf(feed, 'was')]),
  );
  const publicIds = new Set(inputs.filter((input) => !isPrivate(input)).map(({ feedId }) => scopeOf(feedId)));
  const isDeclared = (id = ''): boolean => privateIds.size > 0 && isWebAddress(id) && privateIds.has(privateIdOf(id));
  const judge = (source: Source): Secrets | undefined => {
    const { id = '' } = source;
    if (isDeclared(id) || isDeclared(fetchedAddressOf(source))) return secretsOf(source, [], true);
    return publicIds.has(scopeOf(id)) || isUnread(id) ? undefined : secretsOf(source);
  };
  // A head that is not a fetched feed's is the user's own.
  const judgeHead = (feed: Feed): Secrets | undefined =>
    subscribedAddressOf(feed) || isDeclared(feed.id) || privateIds.has(feed.id) ? judge(feed) : undefined;

  const archives = archivesIn(collection);
  const memory = memoryOf(archives);
  const sourced = [...collection.versions, ...collection.tombstones].filter((held) => isStored(held) && held.hasSource);
  // An entry is read only if its feed's id looks private, as its source may show that it is not.
  const hasSecret = ([origin, [held]]: [string | undefined, Held[]]): boolean =>
    !memory.get(origin ?? '')?.title &&
    judge({ id: origin }) !== undefined &&
    judge(held?.document.store.get(held.index).source ?? {}) !== undefined;
  const isDue =
    archives.some(({ feed }) => feed && judgeHead(feed)) ||
    memoryElementsIn(archives).some((element) => !isDeepStrictEqual(concealedMemory(element, judge), element)) ||
    [...groupBy(sourced, ({ origin }) => origin)].some(hasSecret);
  if (!isDue) return false;

  const concealer = new Concealer((source) => ('kind' in source ? judgeHead(source as Feed) : judge(source)));
  collection.changeArchives((record) => {
    if (record.kind !== 'feed') return concealer.concealed(record);
    const extensions = record.extensions.map((each) => (each.name === MEMORY ? concealedMemory(each, judge) : each));
    return concealer.concealed({ ...record, extensions });
  });
  return true;
}
