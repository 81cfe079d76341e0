import type { Warning } from '../base/diagnostics.js';
import { localPart, prefixPart } from '../base/xml/characters.js';
import { APP_NS } from './namespaces.js';
import { uriOf } from './prefixes.js';
import type { AtomRecord, Category, Entry, Extension, ExtensionNode } from './records.js';
import { getOwn } from './shapes.js';

// A blog's export file is a feed too, but holds what the blog never published.

const WORDPRESS = /^https?:\/\/wordpress\.org\/export\/1\.\d\/?$/;
const BLOGGER = 'http://schemas.google.com/blogger/2018';
/** Blogger's older exports have RFC 5023's elements under this address. */
const OLD_APP_NS = 'http://purl.org/atom/app#';
const KIND_SCHEME = 'http://schemas.google.com/g/2005#kind';

export const isWordPressExport = (uri: string): boolean => WORDPRESS.test(uri);

/** The name under a prefix that says which of these namespaces it is in. */
function exportNameOf({ name }: Extension, { namespaces }: AtomRecord): string | undefined {
  const uri = uriOf(prefixPart(name), namespaces) ?? '';
  const prefix = isWordPressExport(uri)
    ? 'wp'
    : uri === BLOGGER
      ? 'blogger'
      : uri === APP_NS || uri === OLD_APP_NS
        ? 'app'
        : '';
  return prefix ? `${prefix}:${localPart(name)}` : undefined;
}

/** For each element, whether its text shows that the entry is not for the public. */
const UNPUBLISHED: Record<string, (text: string) => boolean> = {
  // RFC 5023 section 13.1.1.
  'app:draft': (text) => text === 'yes',
  'blogger:status': (text) => text !== 'live',
  'blogger:type': (text) => text !== 'post' && text !== 'page',
  'wp:status': (text) => text !== 'publish',
  'wp:post_password': (text) => text !== '',
  // Menus, style sheets and the letters from a contact form have the status "publish" too.
  'wp:post_type': (text) => text !== 'post' && text !== 'page',
};

/** Whether an entry is a draft, private, protected or trashed, or is no post at all. */
export function isUnpublished(entry: Entry): boolean {
  const says = (node: ExtensionNode): boolean => {
    const name = typeof node === 'string' ? undefined : exportNameOf(node, entry);
    if (typeof node === 'string' || name === undefined) return false;
    if (name === 'app:control') return Boolean(node.children?.some(says));
    return getOwn(UNPUBLISHED, name)?.((node.text ?? '').trim().toLowerCase()) ?? false;
  };
  const isNoPost = ({ scheme, term = '' }: Category): boolean =>
    scheme === KIND_SCHEME && /\/blogger\/2008\/kind#(?!post$|page$)/.test(term);
  return entry.extensions.some(says) || entry.categories.some(isNoPost);
}

/** Whether an element of a record is an export's own bookkeeping, which has passwords and mail addresses. */
export function isBookkeeping(extension: Extension, record: AtomRecord): boolean {
  const name = exportNameOf(extension, record);
  return name !== undefined && name !== 'app:edited';
}

export const isKindCategory = ({ scheme, term }: Category): boolean =>
  scheme === KIND_SCHEME && Boolean(term?.includes('/blogger/'));

export function unpublishedWarning(count: number): Warning {
  const entries = count === 1 ? '1 entry is' : `${count} entries are`;
  return {
    code: 'unpublished',
    message: `${entries} left out as unpublished: a draft, private, protected, trashed, or no post`,
  };
}
