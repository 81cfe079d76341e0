import type { Command } from '../cli/command.js';
import { command as atomCrypto } from '../cli/commands/atom-crypto.js';
import { command as atomFilter } from '../cli/commands/atom-filter.js';
import { command as atomMerge } from '../cli/commands/atom-merge.js';
import { command as atomPrune } from '../cli/commands/atom-prune.js';
import { command as atomSource } from '../cli/commands/atom-source.js';
import { command as atomValidate } from '../cli/commands/atom-validate.js';
import { command as atom2json } from '../cli/commands/atom2json.js';
import { command as json2atom } from '../cli/commands/json2atom.js';

export const COMMANDS: Command[] = [
  atom2json,
  json2atom,
  atomFilter,
  atomMerge,
  atomPrune,
  atomSource,
  atomValidate,
  atomCrypto,
];
