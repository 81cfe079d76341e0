import { edited } from '../model/edit.js';
import { selfOf } from '../model/links.js';
import { marked, markOf, unmarked, withOwnElements, withoutMark } from '../model/marks.js';
import { OWN_NS, OWN_PREFIX } from '../model/namespaces.js';
import { withBinding } from '../model/prefixes.js';
import type { Feed, Item, Source } from '../model/records.js';
import { revised } from '../model/shapes.js';
import { withSourceId } from '../model/source.js';
import { isSaidByUser, subscriptionElements } from '../model/subscribed.js';
import type { FetchedDocument } from './document.js';
import { TO_OLDER } from './pages.js';
import type { Answer } from './requester.js';
import type { Subscription } from './subscription.js';

/** The parameters that a redirect has added to the subscribed address. Any of them may be a token. */
function addedParameters(subscribed: string, { url, location }: Answer): string[] {
  const parametersOf = ({ search }: URL): string[] => search.slice(1).split('&').filter(Boolean);
  const own = parametersOf(new URL(subscribed));
  return [url, location].flatMap(parametersOf).filter((parameter) => !own.includes(parameter));
}

/** The feed's own head, less what only we may say of it, and with what the user has said. */
export function headOfCopy(
  { feed, answer }: FetchedDocument,
  subscription: Subscription,
  location: URL,
  isPaged: boolean,
): Feed {
  const { address, title, tags = [] } = subscription;
  const added = addedParameters(address, answer);
  const isSecret = (href = ''): boolean => href.split(/[?&#]/).some((part) => added.includes(part));
  const links = feed.links.filter(
    ({ rel, href }) => !(rel !== 'alternate' && isSecret(href)) && !(isPaged && TO_OLDER.includes(rel)),
  );
  const self = isSecret(location.href) || location.href === new URL(address).href ? address : location.href;
  const bare = unmarked(feed);
  const own = edited(bare, {
    links: selfOf(links) ? links : [...links, { href: self, rel: 'self' }],
    extensions: bare.extensions.filter((extension) => !isSaidByUser(extension)),
    ...(title !== undefined && { title, titleMarkup: undefined }),
  });
  const head = withOwnElements(own, subscriptionElements(tags, self === address ? '' : self));
  return markOf(feed, 'partial') ? marked(head, 'partial') : head;
}

/** An item that names a source of its own is the subscribed feed's all the same. */
export function pinned<Kind extends Item>(given: Kind, { address, tags = [] }: Subscription): Kind {
  const item = withoutMark(given, 'hides');
  if (!item.source) return item;
  const { extensions = [] } = item.source;
  if (tags.length === 0 && !extensions.some(isSaidByUser)) return withSourceId(item, address);
  const own = [...extensions.filter((extension) => !isSaidByUser(extension)), ...subscriptionElements(tags)];
  const source = revised<Source>('source', item.source, { id: address, extensions: own });
  return edited(item, { source, namespaces: withBinding(item.namespaces, OWN_PREFIX, OWN_NS) } as Partial<Kind>);
}
