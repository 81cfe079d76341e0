import { quote } from '../base/diagnostics.js';
import { ClosedPipe, standardOutput } from '../base/io/output.js';
import { release } from '../base/lazy-for-commands.cjs';
import { nearMiss } from '../base/nearest.js';
import { type Command, EXIT, JOBS } from './command.js';
import { examplesText, row, wrap } from './help.js';
import { Messages } from './messages.js';

// The executable that stands for all the others.

export const TOOLKIT = 'atompipe';

export const TOOLKIT_HELP: Pick<Command, 'summary' | 'examples'> & { synopsis: string; description: string } = {
  summary: 'Unix pipeline tools for Atom, RSS and JSON feeds',
  synopsis: 'atompipe COMMAND [options] [FILE...]',
  description:
    'Runs one of the commands below. Each is an executable too: "atompipe merge" is atom-merge. For the flags of one, run "atompipe help COMMAND".',
  examples: [
    ['Read a feed', 'curl -fsSL "$url" | atompipe format'],
    [
      'Keep an archive, less what the site deletes',
      'curl -fsSL "$url" | atompipe merge --infer-deletions --into archive.atom',
    ],
    ['Publish it', 'atompipe site --dir public archive.atom'],
  ],
};

type Listed = Pick<Command, 'name' | 'job' | 'summary'>;

export const wordFor = (name: string): string => name.replace(/^atom-/, '');

export function byJob<Each extends Listed>(commands: readonly Each[]): [heading: string, commands: Each[]][] {
  return Object.entries(JOBS).map(([job, heading]) => [heading, commands.filter((command) => command.job === job)]);
}

function overviewOf(commands: readonly Listed[]): string {
  const { synopsis, description, examples } = TOOLKIT_HELP;
  const jobs = byJob(commands).map(([heading, own]) =>
    [`${heading}:`, ...own.map(({ name, summary }) => row(wordFor(name), summary))].join('\n'),
  );
  return `${[`Usage: ${synopsis}`, wrap(description, 0), ...jobs, examplesText(examples)].join('\n\n')}\n`;
}

function print(text: string, messages: Messages): number {
  try {
    const output = standardOutput();
    output.write(text);
    output.commit();
  } catch (error) {
    if (error instanceof ClosedPipe) return EXIT.done;
    messages.fail(error);
    return EXIT.failed;
  }
  return EXIT.done;
}

/** `start` runs an executable in this process, so that its signals and its exit status are ours. */
export function runToolkit(commands: readonly Listed[], start: (name: string) => void): void {
  const [first = '--help', ...rest] = process.argv.slice(2);
  const [word = '--help', ...argv] = first === 'help' ? [...rest.slice(0, 1), '--help'] : [first, ...rest];
  const command = commands.find(({ name }) => word === name || word === wordFor(name));
  if (command) {
    process.argv = [...process.argv.slice(0, 2), ...argv];
    start(command.name);
    return;
  }
  const messages = new Messages(TOOLKIT);
  if (['--help', '-h', 'help'].includes(word)) process.exit(print(overviewOf(commands), messages));
  if (word === '--version') process.exit(print(`${TOOLKIT} ${release()}\n`, messages));
  const meant = nearMiss(
    wordFor(word),
    commands.map(({ name }) => wordFor(name)),
  );
  messages.print(`unknown command ${quote(word)}${meant ? `; did you mean ${meant}?` : ''}`);
  messages.print(`usage: ${TOOLKIT_HELP.synopsis} (--help lists the commands)`);
  process.exit(EXIT.usage);
}
