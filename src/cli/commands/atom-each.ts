import { spawn } from 'node:child_process';
import { SeenFile } from '../../archive/seen-file.js';
import { AtompipeError, quote, usageError } from '../../diagnostics.js';
import { jsonLine } from '../../formats/records/write.js';
import { ioError } from '../../io/system-error.js';
import { enclosureOf } from '../../model/attachments.js';
import { dateOf } from '../../model/derived.js';
import type { Entry } from '../../model/records.js';
import { News } from '../../streams/news.js';
import { type Command, EXIT } from '../command.js';
import { COMMON_FLAGS, EXACT_IDS_FLAGS } from '../flags.js';
import { Inputs } from '../inputs.js';
import { basePlan } from '../run.js';

/** Linux refuses to start a program with a variable of over 128 KiB. */
const MOST_CHARACTERS = 16_384;

function environmentFor(entry: Entry): NodeJS.ProcessEnv {
  const values = {
    ATOM_ID: entry.id,
    ATOM_TITLE: entry.title,
    ATOM_URL: entry.url,
    ATOM_AUTHOR: entry.author,
    ATOM_DATE: dateOf(entry),
    ATOM_FEED: entry.source?.title,
    ATOM_ENCLOSURE: enclosureOf(entry),
  };
  const fitted = (text = ''): string => text.replaceAll('\0', '').slice(0, MOST_CHARACTERS).toWellFormed();
  return {
    ...process.env,
    ...Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fitted(value)])),
  };
}

/** Gives what went wrong, if anything did. Throws if the program cannot be started at all. */
function runFor(entry: Entry, [program = '', ...rest]: readonly string[]): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, rest, { env: environmentFor(entry), stdio: ['pipe', 'inherit', 'inherit'] });
    child.on('error', (error) =>
      reject(
        new AtompipeError('command', ioError('read', program, error).message.replace('read', 'run'), { file: program }),
      ),
    );
    child.on('exit', (status, signal) =>
      resolve(status === 0 ? undefined : signal ? `was killed by ${signal}` : `exited with ${status}`),
    );
    // The command need not read its input.
    child.stdin.on('error', () => {}).end(jsonLine(entry));
  });
}

export const command: Command = {
  name: 'atom-each',
  summary: 'run a command once for each new entry',
  operands: '--seen FILE [FILE...] -- COMMAND [ARG...]',
  runsCommand: true,
  description: [
    'Runs COMMAND, with no shell, for each entry that is not in the seen file, oldest first. It gets the record on standard input, and ATOM_ID, ATOM_TITLE, ATOM_URL, ATOM_AUTHOR, ATOM_DATE, ATOM_FEED (the title of the feed) and ATOM_ENCLOSURE in its environment: empty if there is none, and cut at 16,384 characters.',
    'An entry is recorded as soon as its command exits 0. The first failure stops the run, and the next run begins there. A kill repeats at most one entry, and overlapping runs none. If an input fails, nothing is run.',
  ],
  flags: [
    { name: 'seen', value: 'FILE', help: 'the feed of the entries that have been dealt with; it need not exist' },
    { name: 'mark-seen', help: 'record the entries and run nothing, as for a first run' },
    ...EXACT_IDS_FLAGS,
    { name: 'keep-going', short: 'k', help: 'go on after a command or an input fails, and exit 3' },
    ...COMMON_FLAGS.filter(({ name }) => name !== 'output' && name !== 'keep-going'),
  ],
  examples: [
    [
      'Mail each new entry',
      `atom-each --seen seen.atom feeds/* -- sh -c 'echo "$ATOM_URL" | mail -s "$ATOM_TITLE" me'`,
    ],
    ['Begin from now', 'atom-each --seen seen.atom --mark-seen feeds/*'],
  ],
  async run(args, messages) {
    const file = args.text('seen');
    const onlyMarks = args.has('mark-seen');
    if (file === undefined || file === '-') throw usageError('it needs --seen FILE');
    if (!onlyMarks && !args.commandLine[0]) throw usageError('name the COMMAND after --');
    // Downloads are read before the lock is taken, so that one that hangs holds up no other run.
    const exactIds = args.switched('exact-ids');
    const news = new News({ now: args.now, exactIds, onWarning: messages.warn });
    const inputs = new Inputs(basePlan(args), messages);
    await inputs.read(args.inputs(), news.collection);
    let { status } = inputs;
    const seen = new SeenFile(file, args.now, exactIds, messages);
    try {
      news.collection.begin('archive');
      await seen.open(news.collection);
      const { fresh, outdated, memory } = news.find();
      for (const { published } of outdated) seen.add(published, false);
      for (const { entry, published } of fresh) {
        seen.prepare();
        const failure = onlyMarks ? undefined : await runFor(entry, args.commandLine);
        if (failure === undefined) {
          seen.add(published, !onlyMarks);
          continue;
        }
        messages.print(
          `${args.commandLine[0]} ${failure} for ${quote(entry.title || entry.id || '')}; the next run tries it again`,
        );
        status = args.has('keep-going') ? EXIT.skipped : EXIT.failed;
        if (status === EXIT.failed) break;
      }
      await seen.save(memory);
      return status;
    } finally {
      seen.close();
      inputs.close();
    }
  },
};
