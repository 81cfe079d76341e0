// Two slips of JSON that is written by hand, or comes from an API.
import { AtompipeError, type Position } from '../../diagnostics.js';
import { HTML_TAG } from '../../html/guess.js';
import { idFromGuid } from '../../model/ids.js';
import type { JsonObject } from './read-fields.js';

const TAG_WITH_ATTRIBUTE_OR_END = /<(?:img|a) [^<>]*(?:src|href)=|<\/(?:h[1-6]|li|ul|ol|pre|blockquote|table)>/i;

/** Atom wants an IRI, so a number is taken as an RSS guid is: the id is made from the number and its feed. */
export function withNumberAsGuid(
  object: JsonObject,
  seed: () => string | undefined,
  locate: () => Position,
): JsonObject {
  const key = typeof object.ref === 'number' ? 'ref' : 'id';
  const number = object[key];
  if (typeof number !== 'number') return object;
  // JSON.parse has rounded such a number, and two posts could get one id.
  if (!Number.isSafeInteger(number))
    throw new AtompipeError(
      'bad-record',
      `.${key} ${number} is not an exact whole number; write it as a string`,
      locate(),
    );
  return { ...object, [key]: idFromGuid(seed(), String(number)) };
}

/** The first field that is a plain string, and so text, though it has tags. */
export function fieldWithMarkup(object: JsonObject): string | undefined {
  return ['content', 'summary'].find((field) => {
    const value = object[field];
    return typeof value === 'string' && (HTML_TAG.test(value) || TAG_WITH_ATTRIBUTE_OR_END.test(value));
  });
}
