import { usageError } from '../base/diagnostics.js';
import type { WriteHooks, WriteOptions } from '../formats/format.js';
import { OUTPUT_FORMATS, OUTPUTS, type OutputFormat } from '../formats/lookup.js';
import type { Stage } from '../model/stage.js';

export interface SerializeOptions extends WriteOptions {
  /** Default: `atom`. `standalone` applies to Atom only, and the feed's metadata not to `json`. */
  to?: OutputFormat;
}

export function createSerializeStage(
  { to = 'atom', ...options }: SerializeOptions,
  hooks: WriteHooks = {},
): Stage<string> {
  const output = OUTPUTS.find(({ name }) => name === to);
  if (!output) throw usageError(`cannot write ${to}: choose one of ${OUTPUT_FORMATS.join(', ')}`);
  return output.write(options, hooks);
}
