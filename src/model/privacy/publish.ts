import { isObject } from '../../base/json.js';
import { escapeText } from '../../base/xml/escape.js';

import { attachmentsOf } from '../attachments.js';
import { feedOf, isMergedFeed, underived } from '../derived.js';
import { edited } from '../edit.js';
import { uuidFrom } from '../ids.js';
import { markOf, withoutMark } from '../marks.js';
import { withUsedNamespaces } from '../prefixes.js';
import type { Extension, Feed, Item } from '../records.js';
import { verdictOn } from '../subscribed.js';
import { tokensHeldBy, without } from './conceal.js';

/** Elements that name a private feed's files: its recordings, their other versions, and what goes with them. */
const FILE_ELEMENT =
  /^(?:enclosure|jsonfeed:attachments?|podcast:(?:alternateEnclosure|transcript|chapters|liveItem)|media:(?:player|peerLink|embed)|[\w-]+:origEnclosureLink)$/;

function isOfFiles({ name, attributes, children }: Extension): boolean {
  if (name === 'media:group') return Boolean(children?.some((child) => typeof child !== 'string' && isOfFiles(child)));
  const isPicture = attributes?.medium === 'image' || attributes?.type?.startsWith('image/');
  return FILE_ELEMENT.test(name) || (name === 'media:content' && !isPicture);
}

/** Markup or text, less each attribute and each address that `isTelling`. The words around them stay. */
const withoutAddresses = (text: string, isTelling: (text: string) => boolean): string =>
  text
    .replace(/\s[\w:-]+=(?:"[^"]*"|'[^']*')/g, (attribute) => (isTelling(attribute) ? '' : attribute))
    .replace(/[^\s<>"]+/g, (run) => (isTelling(run) ? '' : run));

/** For others to read: a concealed item of a private feed has no enclosure, and no link with that feed's token. */
export function withoutPrivateLinks<Kind extends Item>(item: Kind, feed: Feed | undefined): Kind {
  const speaker = item.source && (verdictOn(item.source) || isMergedFeed(feed)) ? item.source : feedOf(item, feed);
  if ((verdictOn(speaker ?? {}) ?? (markOf(item, 'tokens') ? 'yes' : 'no')) !== 'yes') return item;
  const files =
    item.kind === 'entry'
      ? attachmentsOf(item)
          .filter(({ medium }) => medium !== 'image')
          .map(({ url }) => url)
      : [];
  const secrets = [...tokensHeldBy(item), ...files, ...files.map(escapeText)].filter(Boolean);
  const isTelling = (text: string): boolean => secrets.some((secret) => text.includes(secret));
  const { source, ...bare } = { ...withoutMark(item, 'tokens'), ...underived(item), signedXml: undefined } as Item;
  const own: Record<string, unknown> = {
    ...bare,
    links: bare.links.filter(({ rel }) => rel !== 'enclosure'),
    extensions: bare.extensions.filter((extension) => !isOfFiles(extension)),
  };
  for (const [key, value] of Object.entries(own)) {
    if ((key === 'id' || key === 'ref') && typeof value === 'string' && isTelling(value))
      own[key] = uuidFrom('private', value);
    else if ((key === 'title' || key === 'text') && typeof value === 'string')
      own[key] = withoutAddresses(value, isTelling);
    else if (isObject(value) && typeof value.value === 'string')
      own[key] = without({ ...value, value: withoutAddresses(value.value, isTelling) }, isTelling);
  }
  const attributes = without(bare.attributes ?? {}, isTelling);
  const published = without(
    { ...own, attributes: Object.keys(attributes).length > 0 ? attributes : undefined },
    isTelling,
  );
  return edited(withUsedNamespaces({ ...published, source } as unknown as Kind), {}, feed);
}
