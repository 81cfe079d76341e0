import { spawn } from 'node:child_process';
import { SeenFile } from '../../archive/seen-file.js';
import { AtompipeError, isFaultOfInput, quote, usageError } from '../../diagnostics.js';
import { jsonLine } from '../../formats/records/write.js';
import { Spool } from '../../io/spool.js';
import { ioError } from '../../io/system-error.js';
import { enclosureOf } from '../../model/attachments.js';
import { dateOf } from '../../model/derived.js';
import { edited, emptyFeed } from '../../model/edit.js';
import type { AtomRecord, Entry } from '../../model/records.js';
import { passedThrough } from '../../model/stage.js';
import { withoutSuppliedDate } from '../../model/supplied-date.js';
import { readRecords } from '../../reading/files.js';
import type { Collection } from '../../reconcile/collection.js';
import type { MergeOptions } from '../../reconcile/options.js';
import { newKnownFeeds } from '../../streams/filter/not-in.js';
import { FilterStage } from '../../streams/filter/stage.js';
import { InjectSourceStage } from '../../streams/inject-source.js';
import { MergeStage } from '../../streams/merge/stage.js';
import type { Arguments } from '../arguments.js';
import { type Command, EXIT, type ExitStatus } from '../command.js';
import { COMMON_FLAGS } from '../flags.js';
import type { Messages } from '../messages.js';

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

/** Each input whole. With --keep-going, one that fails is left out. */
async function readAll(
  files: readonly string[],
  args: Arguments,
  messages: Messages,
): Promise<{ records: Spool<AtomRecord>; failures: number }> {
  const records = new Spool<AtomRecord>();
  let failures = 0;
  for (const file of files) {
    const staged = new Spool<AtomRecord>();
    try {
      await readRecords(file, args.parseOptions, messages, (record) => staged.put(record));
      // Records that come with no feed must not be taken for those of the file before.
      records.put(emptyFeed());
      for (const record of staged) records.put(record);
    } catch (error) {
      if (!args.has('keep-going') || !isFaultOfInput(error) || ++failures === files.length) throw error;
      messages.fail(error);
    } finally {
      staged.clear();
    }
  }
  return { records, failures };
}

/** The entries that are not known, each once, oldest first. */
function* newEntries(records: Iterable<AtomRecord>, known: Collection, options: MergeOptions): Iterable<Entry> {
  const unknown = passedThrough(new InjectSourceStage(), passedThrough(new FilterStage({}, known), records));
  const newestFirst = new Spool<Entry>();
  for (const record of passedThrough(new MergeStage(options), unknown)) {
    if (record.kind === 'entry') newestFirst.put(edited(withoutSuppliedDate(record), {}));
  }
  for (let index = newestFirst.length - 1; index >= 0; index--) yield newestFirst.get(index);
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
    const { records, failures } = await readAll(args.inputs(), args, messages);
    let status: ExitStatus = failures > 0 ? EXIT.skipped : EXIT.done;
    const seen = new SeenFile(file, args.now, messages);
    const known = newKnownFeeds();
    try {
      await seen.open(known);
      for (const entry of newEntries(records, known, { now: args.now, onWarning: messages.warn })) {
        seen.prepare();
        const failure = onlyMarks ? undefined : await runFor(entry, args.commandLine);
        if (failure === undefined) {
          seen.add(entry, !onlyMarks);
          continue;
        }
        messages.print(
          `${args.commandLine[0]} ${failure} for ${quote(entry.title || entry.id || '')}; the next run tries it again`,
        );
        status = args.has('keep-going') ? EXIT.skipped : EXIT.failed;
        if (status === EXIT.failed) break;
      }
      await seen.save();
      return status;
    } finally {
      seen.close();
    }
  },
};
