import { AtompipeError } from '../diagnostics.js';
import type { Stage } from './stage.js';
import { type WriteAtomHooks, type WriteAtomOptions, WriteAtomStage } from './write-atom.js';
import { WriteJsonStage } from './write-json.js';

export const OUTPUT_FORMATS = ['atom', 'json'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface SerializeOptions extends WriteAtomOptions {
  /** Default: `atom`. The feed's metadata and `standalone` apply to Atom only. */
  to?: OutputFormat;
}

export function createSerializeStage(
  { to = 'atom', ...options }: SerializeOptions,
  hooks?: WriteAtomHooks,
): Stage<string> {
  if (!OUTPUT_FORMATS.includes(to)) throw new AtompipeError('usage', `cannot write ${to}: choose atom or json`);
  return to === 'json' ? new WriteJsonStage() : new WriteAtomStage(options, hooks);
}
