import type { Command } from './command.js';
import { execute, type Release } from './execute.js';

export async function main(command: Command, release: Release): Promise<never> {
  // All writes are synchronous, and an input that is still open must not keep the process alive.
  process.exit(await execute(command, process.argv.slice(2), release));
}
