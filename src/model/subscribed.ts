import { OWN_PREFIX } from './namespaces.js';
import type { Extension, Source } from './records.js';

// What the user has said of a feed in the list of subscriptions. It stands in the head of the feed's copy, and so
// travels with each entry in its source.

const TAG = `${OWN_PREFIX}:tag`;
/** The feed's id is the address that the user has subscribed to. Its text is where the feed is fetched, if that differs. */
const SUBSCRIBED = `${OWN_PREFIX}:subscribed`;

/** Says `yes` of a feed whose address has been taken out, and `no` of a public one whose address only looks private. */
const PRIVATE = `${OWN_PREFIX}:private`;

/** A tag is a path of folders, written with `/` between them. A slash within a name has a backslash before it. */
export const tagOfPath = (path: readonly string[]): string =>
  path.map((name) => name.replace(/[\\/]/g, '\\$&')).join('/');

export function pathOfTag(tag: string): string[] {
  const names = tag.match(/(?:\\.|[^/])+/gs) ?? [];
  return names.map((name) => name.replace(/\\([\\/])/g, '$1').trim()).filter(Boolean);
}

export const isTag = ({ name }: Extension): boolean => name === TAG;
export const isAboutAddress = ({ name }: Extension): boolean => name === SUBSCRIBED || name === PRIVATE;
export const isSaidByUser = (extension: Extension): boolean => isTag(extension) || isAboutAddress(extension);
export const isVerdict = ({ name }: Extension): boolean => name === PRIVATE;

export const verdictOn = ({ extensions }: Source): string | undefined => extensions?.find(isVerdict)?.text;
export const verdictElement = (text: string): Extension => ({ name: PRIVATE, text });

export function tagsOf(source: Source | undefined): string[] {
  return source?.extensions?.flatMap((extension) => (isTag(extension) && extension.text) || []) ?? [];
}

/** The names that select a tag: each folder's own, and its path. */
export function namesOfTag(tag: string): string[] {
  const path = pathOfTag(tag);
  return path.flatMap((name, index) => [name, path.slice(0, index + 1).join('/')]);
}

export function subscribedAddressOf({ id, extensions }: Source): string | undefined {
  return extensions?.some(({ name }) => name === SUBSCRIBED) ? id : undefined;
}

export function fetchedAddressOf(source: Source): string | undefined {
  return source.extensions?.find(({ name }) => name === SUBSCRIBED)?.text || subscribedAddressOf(source);
}

export const tagElements = (tags: readonly string[]): Extension[] => tags.map((text) => ({ name: TAG, text }));

export function subscriptionElements(tags: readonly string[], fetchedAt = ''): Extension[] {
  return [{ name: SUBSCRIBED, text: fetchedAt }, ...tagElements(tags)];
}
