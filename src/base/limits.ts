import { AtompipeError, type Position } from './diagnostics.js';

export const MIB = 1024 * 1024;
export const MAX_RECORD_SIZE = 64 * MIB;
export const MAX_DEPTH = 1024;
export const MAX_ENTITY_EXPANSION = MIB;
/** HTML parsers take quadratic time on deep nesting. */
export const MAX_HTML_DEPTH = 256;
/** Of one text. Each costs some kilobytes while the text is cleaned. */
export const MAX_HTML_ELEMENTS = 100_000;

export function formatSize(size: number): string {
  return size % MIB === 0 ? `${size / MIB} MiB` : `${size} bytes`;
}

export function recordTooLarge(limit: number, position: Position): AtompipeError {
  const message = `a record is over the size limit of ${formatSize(limit)}; raise it with --max-record-size`;
  return new AtompipeError('record-too-large', message, position);
}

export function nestedTooDeep(position: Position): AtompipeError {
  return new AtompipeError('nested-too-deep', `nesting is deeper than the limit of ${MAX_DEPTH} levels`, position);
}
