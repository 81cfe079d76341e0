import type { Entry, Extension, Person, Source, TextConstruct } from './records.js';

// What podcasts (itunes:) and video sites (media:) say in place of the standard fields.

const HAS_TAGS = /<\/[a-z][a-z\d]*>|<(?:br|p|img)\b[^<>]*>/i;

function textIn({ text, children = [] }: Extension): string {
  return text ?? children.map((child) => (typeof child === 'string' ? child : textIn(child))).join('');
}

/** The extensions of that name, and then those inside Media RSS's groups and contents. */
export function extensionsNamed(extensions: readonly Extension[], name: string): Extension[] {
  const found = extensions.filter((extension) => extension.name === name);
  for (const { name: outer, children } of extensions) {
    if (!children || (outer !== 'media:group' && outer !== 'media:content')) continue;
    for (const inner of extensionsNamed(
      children.filter((child) => typeof child !== 'string'),
      name,
    ))
      found.push(inner);
  }
  return found;
}

export function mediaSummaryOf(extensions: readonly Extension[]): TextConstruct | undefined {
  for (const name of ['itunes:summary', 'media:description']) {
    for (const extension of extensionsNamed(extensions, name)) {
      const value = textIn(extension);
      if (value.trim() === '') continue;
      const type = extension.attributes?.type;
      return { type: type === 'html' || (type !== 'plain' && HAS_TAGS.test(value)) ? 'html' : 'text', value };
    }
  }
  return undefined;
}

export function mediaAuthorOf(extensions: readonly Extension[]): string | undefined {
  return extensions
    .map((extension) => (extension.name === 'itunes:author' ? textIn(extension).trim() : ''))
    .find(Boolean);
}

const isBareAddress = ({ name, email }: Person): boolean => !name || name === email;

/** Fills the author and `summaryField` from the extensions, where they are absent. */
export function fillFromMedia(fields: Source & Pick<Entry, 'summary'>, summaryField: 'summary' | 'subtitle'): void {
  const { extensions = [], authors = [] } = fields;
  if (!extensions.some(({ name }) => name.startsWith('itunes:') || name.startsWith('media:'))) return;
  fields[summaryField] ??= mediaSummaryOf(extensions);
  const name = authors.every(isBareAddress) ? mediaAuthorOf(extensions) : undefined;
  if (name !== undefined && name !== authors[0]?.name) fields.authors = [{ name }, ...authors];
}
