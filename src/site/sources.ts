import { isObject } from '../base/json.js';
import { groupBy } from '../base/order.js';
import { onWeb, printable } from '../formats/html/values.js';
import { OpmlView } from '../formats/opml/write.js';

import { nameOfSource } from '../formats/views.js';
import { feedsBehind, membersOf } from '../model/description.js';
import { emptyFeed } from '../model/edit.js';
import { selfOf, urlOf } from '../model/links.js';
import { oneLine, plainTextOf, shortened } from '../model/plain-text.js';
import { isTelling, secretsOf, without } from '../model/privacy/conceal.js';
import type { Feed, Source } from '../model/records.js';
import { passedThrough } from '../model/stage.js';
import { fetchedAddressOf, verdictElement, verdictOn } from '../model/subscribed.js';
import type { SitePost } from './contents.js';
import { nameFor } from './paging.js';

const LONGEST_DESCRIPTION = 300;

/** What the site says of a feed. */
export interface About {
  name: string;
  description?: string;
  url?: string;
  /** The address to subscribe to. */
  self?: string;
  isPrivate?: boolean;
}

export interface SiteSource {
  origin: string | undefined;
  about: About;
  folder: string;
  /** Newest first. */
  posts: SitePost[];
  /** The fingerprint of the post that `about` was read from. */
  readFrom?: number;
}

const folderOfSource = (origin = ''): string => `sources/${nameFor(origin)}`;

export function aboutOf(given: Source, origin: string | undefined): About {
  // The members in an archive of an earlier release have not been judged.
  const secrets = secretsOf(given);
  const source = secrets ? without(given, (text) => isTelling(secrets, text)) : given;
  const isPrivate = secrets !== undefined || verdictOn(given) === 'yes';
  const { links, subtitle } = source;
  const self = [fetchedAddressOf(source), selfOf(links)].map(onWeb).find(Boolean);
  return {
    name: nameOfSource(source) || (origin && !isPrivate && oneLine(origin)) || 'Unnamed feed',
    description: shortened(oneLine(subtitle && plainTextOf(subtitle)), LONGEST_DESCRIPTION) || undefined,
    url: onWeb(urlOf(links)),
    self,
    isPrivate: isPrivate || undefined,
  };
}

/**
 * The feeds that the posts are from, and the inputs that have no post. Each is described as in the post that changed last.
 * `notes` are those of notesOn() from the last run, and spare reading one post of every feed.
 */
export function sourcesOf(
  posts: readonly SitePost[],
  inputs: readonly { feed: Feed; id: string | undefined }[],
  notes: Record<string, unknown>,
): SiteSource[] {
  const byOrigin = groupBy(posts, ({ origin }) => origin);
  const members = new Map(
    inputs.flatMap(({ feed }) => membersOf(feed)).map((member) => [member.id, printable(member)]),
  );
  const sources = Array.from(byOrigin, ([origin, own]): SiteSource => {
    const folder = folderOfSource(origin);
    const { fingerprint, load } = own.reduce((a, b) => ((b.updated ?? '') > (a.updated ?? '') ? b : a));
    const noted = notes[folder];
    const isNoted = isObject(noted) && noted.readFrom === fingerprint && isObject(noted.about);
    const about = isNoted ? (noted.about as About) : aboutOf(printable(load()).source ?? {}, origin);
    // A post's source may credit another site.
    const member = members.get(origin);
    return {
      origin,
      about: member ? { ...aboutOf(member, origin), description: about.description } : about,
      folder,
      posts: own,
      readFrom: fingerprint,
    };
  });
  const listed = inputs.flatMap(({ feed, id }) => feedsBehind(feed, id));
  for (const [id, feed] of new Map(
    listed.flatMap((each) => (each.id && !byOrigin.has(each.id) ? [[each.id, each]] : [])),
  ))
    sources.push({ origin: id, about: aboutOf(printable(feed), id), folder: folderOfSource(id), posts: [] });
  return sources;
}

export function notesOn(sources: readonly SiteSource[]): object {
  return Object.fromEntries(sources.map(({ folder, about, readFrom }) => [folder, { about, readFrom }]));
}

export function opmlOf(sources: readonly About[], title: string): string {
  const feeds = sources
    .filter(({ isPrivate }) => !isPrivate)
    .map(({ name, url, self }, index): Feed => {
      const links = Object.entries({ alternate: url, self }).flatMap(([rel, href]) => (href ? { rel, href } : []));
      return { ...emptyFeed(), id: `urn:source:${index}`, title: name, links, extensions: [verdictElement('no')] };
    });
  return [...passedThrough(new OpmlView({ title }), feeds)].join('');
}
