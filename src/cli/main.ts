import type { Command } from './command.js';
import { execute } from './execute.js';
import type { Offers } from './offers.js';

export async function main(command: Command, offers: () => Offers): Promise<never> {
  // All writes are synchronous, and an input that is still open must not keep the process alive.
  process.exit(await execute(command, process.argv.slice(2), offers));
}
