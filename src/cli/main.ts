import { AtompipeError } from '../diagnostics.js';
import { checkEncoding } from '../formats/reader.js';
import { ClosedPipe, standardOutput } from '../io/output.js';
import { type Command, EXIT, type ExitStatus } from './command.js';
import { helpOf, synopsisOf } from './help.js';
import { Messages } from './messages.js';
import { parseFlags } from './parse-flags.js';

/** Set by the build, from package.json. */
declare const PACKAGE_VERSION: string;

async function run(command: Command, argv: string[], messages: Messages): Promise<ExitStatus> {
  const args = parseFlags(argv, command.flags);
  if (args.has('help') || args.has('version')) {
    const output = standardOutput();
    output.write(args.has('help') ? helpOf(command) : `${command.name} (atompipe) ${PACKAGE_VERSION}\n`);
    output.commit();
    return EXIT.done;
  }
  messages.quiet = args.has('quiet');
  messages.verbose = args.has('verbose');
  checkEncoding(args.parseOptions.encoding);
  return command.run(args, messages);
}

export async function main(command: Command): Promise<never> {
  const messages = new Messages(command.name);
  let status: ExitStatus;
  try {
    status = await run(command, process.argv.slice(2), messages);
    messages.finish();
  } catch (error) {
    messages.finish();
    const isUsage = error instanceof AtompipeError && error.code === 'usage';
    status = error instanceof ClosedPipe ? EXIT.done : isUsage ? EXIT.usage : EXIT.failed;
    if (status !== EXIT.done) messages.fail(error);
    if (isUsage) messages.print(`usage: ${synopsisOf(command)} (--help says more)`);
  }
  // All writes are synchronous, and an input that is still open must not keep the process alive.
  process.exit(status);
}
