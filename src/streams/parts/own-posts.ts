import { groupBy } from '../../base/order.js';
import { enclosureOf } from '../../model/attachments.js';
import { underived } from '../../model/derived.js';
import { edited } from '../../model/edit.js';
import { conflict, headingOf, textOf, traitsOf } from '../../model/identity/traits.js';
import { guidOf, idSeedOf, namesOf, uuidFrom } from '../../model/ids.js';
import { pageKeyOf } from '../../model/links.js';
import { fullTextOf, oneLine } from '../../model/plain-text.js';
import { NameTable, withNamesIn } from '../../model/prefixes.js';
import type { Entry, Feed } from '../../model/records.js';

// Which post of one's own feed a record means, and what that post then becomes.

/** A post that the feed lacks gets this id. Two notices of one title differ in their texts. */
export function idOfNewPost(entry: Entry, idSeed: string | undefined): string {
  const { link, title, date } = headingOf(entry);
  return entry.id || uuidFrom('post', idSeed ?? '', link, title, ...(link ? [] : [textOf(entry), date]));
}

const textIn = (entry: Entry): string => oneLine(fullTextOf(entry));

/** For each record, the stored post that it means. No two mean one post by a link. */
export function postsMeantBy(records: readonly Entry[], stored: readonly Entry[], feed: Feed): Map<Entry, Entry> {
  const idSeed = idSeedOf(feed);
  const byName = new Map(
    stored.toReversed().flatMap((post) => namesOf(post, idSeed).map((name) => [name, post] as const)),
  );
  const meant = new Map<Entry, Entry>();
  for (const record of records) {
    const post = byName.get(idOfNewPost(record, idSeed)) ?? byName.get(guidOf(record) ?? '');
    if (post) meant.set(record, post);
  }
  const taken = new Set(meant.values());
  const home = pageKeyOf(feed.url);
  // Many podcasts link every episode to one page, so a file comes before a link.
  const keyOf = (entry: Entry): string => {
    const { page, title } = traitsOf(entry);
    return page && page !== home ? page : (enclosureOf(entry) ?? `${title} ${textIn(entry)}`);
  };
  const byKey = groupBy(stored, keyOf);
  for (const record of records.filter((each) => !meant.has(each))) {
    const fresh = traitsOf(record);
    const fits = (post: Entry): boolean => {
      const known = traitsOf(post);
      const isOtherEpisode = conflict(fresh.media, known.media) && conflict(fresh.title, known.title);
      const isOtherNotice = !fresh.link && (record.id !== undefined || conflict(fresh.date, known.date));
      return !taken.has(post) && !isOtherEpisode && !isOtherNotice;
    };
    const [post, rival] = byKey.get(keyOf(record))?.filter(fits) ?? [];
    if (!post || rival) continue;
    meant.set(record, post);
    taken.add(post);
  }
  return meant;
}

/** `given` where it has items of a kind, and `kept` elsewhere. Each kind keeps its place. */
function replacing<Item>(kept: readonly Item[], given: readonly Item[], kindOf: (item: Item) => string): Item[] {
  const byKind = groupBy(given, kindOf);
  const kinds = new Set([...kept, ...given].map(kindOf));
  return [...kinds].flatMap((kind) => byKind.get(kind) ?? kept.filter((item) => kindOf(item) === kind));
}

/** What is written by hand says only what is to change. */
export function patched<Kind extends Entry | Feed>(stored: Kind, record: Kind): Kind {
  const table = new NameTable();
  const [old, fresh] = [withNamesIn(stored, stored.namespaces, table), withNamesIn(record, record.namespaces, table)];
  const given = Object.entries(fresh).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  return edited({ ...old, ...underived(old) }, {
    ...(fresh.title !== undefined && fresh.title !== old.title && { titleMarkup: undefined }),
    ...Object.fromEntries(given),
    ...underived(fresh),
    links: replacing(old.links, fresh.links, ({ rel }) => rel),
    extensions: replacing(old.extensions, fresh.extensions, ({ name }) => name),
    namespaces: table.bindings,
  } as Partial<Kind>);
}
