import { LAZY_SOURCES } from '../base/html/elements.js';
import { prefixPart } from '../base/xml/characters.js';
import { typeByEnding } from './enclosures.js';
import { resolveIri } from './iri.js';
import { urlOf } from './links.js';
import { extensionsNamed } from './media.js';
import { uriOf, withBinding } from './prefixes.js';
import type { Content, Entry, Extension, Link } from './records.js';

/** A file that comes with an entry. */
export interface Attachment {
  url: string;
  type?: string;
  medium: 'audio' | 'video' | 'image' | 'other';
}

const MEDIA = ['audio', 'video', 'image'] as const;
/** Much faster than includes(), which stops at every tag. */
const HAS_IMAGE = /<img\s/;
const IMAGE_TAG = /<img\s[^<>]*>/gi;
/** Counting pixels and emoji are no picture of an entry. */
const COUNTING_PIXEL = /\s(?:width|height)=["']?[01]\b/i;
const EMOJI = /emoji|smiley/i;
const VALUE = `=(?:"([^"]+)"|'([^']+)'|([^\\s"'>]+))`;
const SOURCE = new RegExp(`\\ssrc${VALUE}`, 'i');
const LAZY_SOURCE = new RegExp(`\\s(?:${LAZY_SOURCES.join('|')})(?==["']?[^"'\\s>]*[./])${VALUE}`, 'i');

function attachment(url: string, type: string | undefined, medium = type): Attachment {
  const mediumIn = (text: string | undefined): Attachment['medium'] | undefined =>
    MEDIA.find((name) => text?.toLowerCase().startsWith(name));
  return { url, type, medium: mediumIn(medium) ?? mediumIn(typeByEnding(url)) ?? 'other' };
}

export function addressIn({ attributes, text, children, base }: Extension, entry: Entry): string | undefined {
  const inner = children?.find((child): child is Extension => typeof child !== 'string' && child.name === 'url');
  const address = (attributes?.url ?? attributes?.href ?? inner?.text ?? text)?.trim();
  return address ? resolveIri(address, base ?? urlOf(entry.links)) : undefined;
}

/** Enclosures, then content that is a file elsewhere, then Media RSS. */
export function attachmentsOf(entry: Entry): Attachment[] {
  const { links, content, extensions } = entry;
  const found: Attachment[] = [];
  for (const { rel, href, type } of links) if (rel === 'enclosure' && href) found.push(attachment(href, type));
  const outside = content?.src ? attachment(content.src, content.type) : undefined;
  if (outside && outside.medium !== 'other') found.push(outside);
  for (const media of extensionsNamed(extensions, 'media:content')) {
    const url = addressIn(media, entry);
    const { type, medium = type } = media.attributes ?? {};
    // WordPress lists the author's avatar among the media.
    if (url && !url.includes('gravatar.com/')) found.push(attachment(url, type, medium));
  }
  return found;
}

export const isRecording = ({ medium }: Attachment): boolean => medium === 'audio' || medium === 'video';

export function enclosureOf(entry: Entry, attachments = attachmentsOf(entry)): string | undefined {
  const file = attachments.find(({ medium }) => medium !== 'image');
  return file?.url ?? entry.links.find(({ rel, href }) => rel === 'enclosure' && href)?.href;
}

function imageIn(text: Content | undefined, entry: Entry): string | undefined {
  if ((text?.type !== 'html' && text?.type !== 'xhtml') || !HAS_IMAGE.test(text.value ?? '')) return undefined;
  for (const [tag] of (text.value ?? '').matchAll(IMAGE_TAG)) {
    const lazy = LAZY_SOURCE.exec(tag);
    const written = (lazy ?? SOURCE.exec(tag))?.slice(1).join('').trim();
    if (!written || EMOJI.test(tag) || (!lazy && COUNTING_PIXEL.test(tag)) || /^(?!https?:)[^/?#]*:/i.test(written))
      continue;
    return resolveIri(written.replace(/&(?:amp|#0*38|#x26);/gi, '&'), text.base ?? urlOf(entry.links));
  }
  return undefined;
}

const IMAGE_NAMES = ['itunes:image', 'jsonfeed:image', 'media:thumbnail', 'jsonfeed:banner_image', 'image'];

/** The extensions that name an entry's picture, the best first. */
export function imageExtensionsOf({ extensions }: Entry): Extension[] {
  const mayNameImage = extensions.some(({ name }) => name.startsWith('media:') || IMAGE_NAMES.includes(name));
  return mayNameImage ? IMAGE_NAMES.flatMap((name) => extensionsNamed(extensions, name)) : [];
}

/** What the feed calls the entry's image, else an attached one, else the first in its text. */
export function imageOf(entry: Entry, attachments = attachmentsOf(entry)): string | undefined {
  for (const extension of imageExtensionsOf(entry)) {
    const url = addressIn(extension, entry);
    if (url) return url;
  }
  const attached = attachments.find(({ medium }) => medium === 'image');
  return attached?.url ?? imageIn(entry.content, entry) ?? imageIn(entry.summary, entry);
}

/** An entry's enclosures, with its recording first, even if only Media RSS or its content names that. */
export function enclosureLinksOf(entry: Entry): Link[] {
  const attachments = attachmentsOf(entry);
  const [main, links] = [
    enclosureOf(entry, attachments),
    entry.links.filter(({ rel, href }) => rel === 'enclosure' && href),
  ];
  const recording = attachments.find(isRecording);
  const href = recording?.url ?? main;
  const first =
    links.find((link) => link.href === href) ?? (recording && { href, rel: 'enclosure', type: recording.type });
  return first ? [first, ...links.filter((link) => link !== first)] : links;
}

export const isEpisode = (entry: Entry): boolean => attachmentsOf(entry).some(isRecording);

/** No app knows the element that holds a JSON Feed's picture, so in XML one that they know stands beside it. */
export function withKnownPicture(entry: Entry): Entry {
  const named = entry.namespaces?.jsonfeed ? imageExtensionsOf(entry) : [];
  const url = named.length > 0 && named.every(({ name }) => prefixPart(name) === 'jsonfeed') && imageOf(entry);
  if (!url) return entry;
  const [prefix, element] = isEpisode(entry)
    ? ['itunes', { name: 'itunes:image', attributes: { href: url } }]
    : ['media', { name: 'media:thumbnail', attributes: { url } }];
  const namespaces = withBinding(entry.namespaces, prefix, uriOf(prefix, undefined) ?? '');
  return { ...entry, extensions: [...entry.extensions, element as Extension], namespaces };
}
