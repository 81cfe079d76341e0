import { plainName } from '../base/html/guess.js';
import type { Entry, Extension, ExtensionNode, Person, Source, TextConstruct } from './records.js';

// What podcasts (itunes:) and video sites (media:) say in place of the standard fields.

const HAS_TAGS = /<\/[a-z][a-z\d]*>|<(?:br|p|img)\b[^<>]*>/i;

function textIn({ text, children = [] }: Extension): string {
  return text ?? children.map((child) => (typeof child === 'string' ? child : textIn(child))).join('');
}

/** The extensions of that name, and then those inside Media RSS's groups and contents. */
export function extensionsNamed(nodes: readonly ExtensionNode[], name: string): Extension[] {
  const found: Extension[] = [];
  let groups: Extension[] | undefined;
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index];
    if (typeof node !== 'object') continue;
    if (node.name === name) found.push(node);
    if (!node.children || (node.name !== 'media:group' && node.name !== 'media:content')) continue;
    groups ??= [];
    groups.push(node);
  }
  return groups ? found.concat(groups.flatMap(({ children = [] }) => extensionsNamed(children, name))) : found;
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
    .map((extension) => (extension.name === 'itunes:author' ? plainName(textIn(extension).trim()) : ''))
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
