import { absoluteAddress } from '../base/html/addresses.js';
import { asIri } from './iri.js';
import { extensionsNamed } from './media.js';
import type { Entry, Extension } from './records.js';
import { getOwn } from './shapes.js';
import { isMediaType } from './syntax.js';

const TYPE_BY_ENDING: Record<string, string> = {
  ...{
    mp3: 'audio/mpeg',
    m4a: 'audio/x-m4a',
    m4b: 'audio/mp4',
    aac: 'audio/aac',
    wav: 'audio/wav',
    flac: 'audio/flac',
  },
  ...{ ogg: 'audio/ogg', oga: 'audio/ogg', opus: 'audio/ogg', ogv: 'video/ogg', webm: 'video/webm' },
  ...{ mp4: 'video/mp4', m4v: 'video/x-m4v', mov: 'video/quicktime', mkv: 'video/x-matroska' },
  ...{
    jpg: 'image/jpeg',
    jpeg: 'image/jpeg',
    png: 'image/png',
    gif: 'image/gif',
    webp: 'image/webp',
    avif: 'image/avif',
  },
  ...{ svg: 'image/svg+xml', pdf: 'application/pdf', epub: 'application/epub+zip', zip: 'application/zip' },
  torrent: 'application/x-bittorrent',
};

/** The type that the name of a file suggests. */
export function typeByEnding(address: string): string | undefined {
  return getOwn(TYPE_BY_ENDING, /\.(\w+)$/.exec(address.replace(/[?#].*/s, ''))?.[1]?.toLowerCase() ?? '');
}

/** Apps play no file that lacks a type. `written` may be only an ending, such as `mp3`. */
export function enclosureTypeOf(address: string, written = ''): string {
  if (isMediaType(written.trim())) return written.trim();
  return typeByEnding(`.${written.trim()}`) ?? typeByEnding(address) ?? 'application/octet-stream';
}

/** Absolute and in ASCII, as apps hand it to their HTTP libraries unchanged. */
export function downloadAddressOf(href: string, base: string | undefined): string {
  const address = asIri(absoluteAddress(href, base));
  const hasOddHost = /^https?:\/\/[^/]*[^\0-\x7F]/.test(address) && URL.canParse(address);
  return hasOddHost ? new URL(address).href : address.toWellFormed().replace(/[^\0-\x7F]+/g, encodeURIComponent);
}

const UNITS = /^(?:(\d+) ?h[a-z]*)? ?(?:(\d+) ?m[a-z]*)? ?(?:(\d+) ?s[a-z]*)?$/i;

/** Seconds, with or without minutes and hours before them, or as in `1h 5min`. */
function secondsIn(written = ''): number | undefined {
  const text = written.trim().replace(/^PT/, '');
  const parts = /^\d+(?::\d+){0,2}(?:\.\d+)?$/.test(text) ? text.split(':') : (UNITS.exec(text)?.slice(1) ?? []);
  const seconds = Math.round(parts.reduce((sum, part = '0') => sum * 60 + Number(part), 0));
  return seconds > 0 && Number.isSafeInteger(seconds) ? seconds : undefined;
}

/** The elements of iTunes and JSON Feed that say how long an entry's recording is. */
export function durationExtensionsOf({ extensions, links }: Entry): Extension[] {
  const ofLinks = links.flatMap(({ children = [] }) => extensionsNamed(children, 'jsonfeed:duration_in_seconds'));
  return [...extensionsNamed(extensions, 'itunes:duration'), ...ofLinks];
}

/** How long its recording is, in whole seconds, by iTunes, JSON Feed or Media RSS. */
export function durationOf(entry: Entry): number | undefined {
  const { extensions, links } = entry;
  if (extensions.length === 0 && links.every(({ children }) => !children)) return undefined;
  const written = [
    ...durationExtensionsOf(entry).map(({ text }) => text),
    ...extensionsNamed(extensions, 'media:content').map(({ attributes }) => attributes?.duration),
  ];
  return written.map((text) => secondsIn(text)).find(Boolean);
}
