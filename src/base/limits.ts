import { AtompipeError, type Position } from './diagnostics.js';

export const MIB = 1024 * 1024;
export const MAX_RECORD_SIZE = 64 * MIB;
export const MAX_DEPTH = 1024;
export const MAX_ENTITY_EXPANSION = MIB;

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
