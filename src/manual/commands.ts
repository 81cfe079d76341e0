import { readFileSync } from 'node:fs';
import type { Command } from '../cli/command.js';

export interface Manifest {
  version: string;
  bin: Record<string, string>;
}

export const MANIFEST = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as Manifest;

/** The commands are those under `bin` in package.json, in that order. */
export const COMMANDS = await Promise.all(
  Object.keys(MANIFEST.bin).map(
    async (name) => ((await import(`../cli/commands/${name}.js`)) as { command: Command }).command,
  ),
);
