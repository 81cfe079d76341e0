import type { Command } from './command.js';
import { execute } from './execute.js';

export async function main(command: Command, version: string): Promise<never> {
  // All writes are synchronous, and an input that is still open must not keep the process alive.
  process.exit(await execute(command, process.argv.slice(2), version));
}
