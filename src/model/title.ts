import { trimSpace } from '../base/xml/characters.js';
import { plainTextOf } from './plain-text.js';
import type { Metadata, TextConstruct } from './records.js';

type Titled = Pick<Metadata, 'title' | 'titleMarkup'>;

/** Servers wrap long titles to fit their source code. */
export function unwrapped(title: string): string {
  return /[\n\r]/.test(title)
    ? title
        .split(/[\n\r]/)
        .map(trimSpace)
        .filter(Boolean)
        .join(' ')
    : title;
}

/** The title's markup, unless the title has been changed since. */
export function currentMarkupOf({ title, titleMarkup }: Titled): TextConstruct | undefined {
  const isCurrent = titleMarkup && (title === undefined || unwrapped(plainTextOf(titleMarkup)) === unwrapped(title));
  return isCurrent ? titleMarkup : undefined;
}

/** An attribute of a JSON Feed's title that reads as HTML, and from whose markup, taken as text, an id is made. */
export const SEEDS_ID = 'jsonfeed:seeds-id';

export const seedingMarkupOf = (fields: Titled): string | undefined =>
  fields.titleMarkup?.attributes?.[SEEDS_ID] && currentMarkupOf(fields)?.value;

/** The title with the line breaks that its publisher gave it. Ids are made from this. */
export function writtenTitleOf(fields: Titled): string | undefined {
  const markup = fields.title ? currentMarkupOf(fields) : undefined;
  return markup ? (seedingMarkupOf(fields) ?? plainTextOf(markup)) : fields.title;
}
