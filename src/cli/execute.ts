import { AtompipeError } from '../base/diagnostics.js';
import { ClosedPipe, standardOutput } from '../base/io/output.js';
import { release } from '../base/lazy-for-commands.cjs';
import { checkEncoding } from '../formats/reading/reader.js';
import { type Command, EXIT, type ExitStatus } from './command.js';
import { helpOf, synopsisOf } from './help.js';
import { Messages } from './messages.js';
import type { Offers } from './offers.js';
import { parseFlags } from './parse-flags.js';

async function run(command: Command, argv: string[], offers: () => Offers, messages: Messages): Promise<ExitStatus> {
  const end = command.runsCommand && argv.includes('--') ? argv.indexOf('--') : argv.length;
  const args = parseFlags(argv.slice(0, end), command.flags, offers);
  args.commandLine = argv.slice(end + 1);
  if (args.has('help') || args.has('version')) {
    const output = standardOutput();
    output.write(args.has('help') ? helpOf(command) : `${command.name} (atompipe) ${release()}\n`);
    output.commit();
    return EXIT.done;
  }
  messages.quiet = args.has('quiet');
  messages.verbose = args.has('verbose');
  checkEncoding(args.parseOptions.encoding);
  return command.run(args, messages);
}

/** One run of a command, from its arguments to its exit status. Only a slip needs the `offers` of the other commands. */
export async function execute(command: Command, argv: string[], offers: () => Offers): Promise<ExitStatus> {
  const messages = new Messages(command.name);
  let status: ExitStatus;
  try {
    status = await run(command, argv, offers, messages);
    messages.finish();
  } catch (error) {
    messages.finish();
    const isUsage = error instanceof AtompipeError && error.code === 'usage';
    status = error instanceof ClosedPipe ? EXIT.done : isUsage ? EXIT.usage : EXIT.failed;
    if (status !== EXIT.done) messages.fail(error);
    if (isUsage) messages.print(`usage: ${synopsisOf(command)} (--help says more)`);
  }
  return status;
}
