import { readFileSync } from 'node:fs';
import type { Command } from '../command.js';
import { TOOLKIT } from '../toolkit.js';

export interface Manifest {
  version: string;
  bin: Record<string, string>;
}

export const MANIFEST = JSON.parse(
  readFileSync(new URL('../../../../package.json', import.meta.url), 'utf8'),
) as Manifest;

export const EXECUTABLES = Object.keys(MANIFEST.bin);

/** The commands are those under `bin` in package.json, in that order, but for the one that runs them all. */
export const COMMANDS = await Promise.all(
  EXECUTABLES.filter((name) => name !== TOOLKIT).map(
    async (name) => ((await import(`../commands/${name}.js`)) as { command: Command }).command,
  ),
);
