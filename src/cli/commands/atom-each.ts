import { SeenFile } from '../../archive/seen-file.js';
import { quote, usageError } from '../../base/diagnostics.js';
import { wasMangled } from '../../base/io/program.js';
import { Spool } from '../../base/io/spool.js';
import { Collection } from '../../decide/collection.js';
import { FOR_SEEN_FILE, newsIn } from '../../decide/news.js';
import { decideAll } from '../../decide/result.js';
import { forEachYielding } from '../../formats/reading/files.js';
import { Concealer } from '../../model/privacy/conceal.js';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { COMMON_FLAGS, DEDUPE_FLAG, EXACT_IDS_FLAGS } from '../flags.js';
import { Inputs } from '../inputs.js';
import { tellAll, tellEach } from '../telling.js';

function checkUsage(args: Arguments): void {
  args.require('seen', 'mark-seen', 'skip-backlog');
  if (args.text('seen') === '-') throw usageError('--seen needs a file');
  if (!args.has('mark-seen') && !args.commandLine[0]) throw usageError('name the COMMAND after --');
  const mangled = [...args.commandLine, args.text('seen') ?? ''].find(wasMangled);
  if (mangled !== undefined)
    throw usageError(`the argument ${quote(mangled)} is not UTF-8, and cannot be passed on; put it into a script`);
}

export const command: Command = {
  name: 'atom-each',
  job: 'publish',
  summary: 'run a command for each new entry, or once for all',
  operands: '[--seen FILE] [FILE...] -- COMMAND [ARG...]',
  runsCommand: true,
  description: [
    'Runs COMMAND, with no shell, for each entry that is not in the seen file, oldest first. With no seen file, it runs for every entry.',
    'COMMAND gets the record on standard input. Its environment has ATOM_ID, ATOM_TITLE, ATOM_URL, ATOM_AUTHOR, ATOM_DATE, ATOM_FEED (the title of the feed) and ATOM_ENCLOSURE; with --batch, only ATOM_COUNT.',
    'An entry is recorded as soon as its command exits 0. The first failure stops the run, and the next run begins there. A kill repeats at most one command, and overlapping runs repeat none. If an input fails, nothing is run.',
  ],
  flags: [
    { name: 'seen', value: 'FILE', help: 'the feed of the entries that have been dealt with; it need not exist' },
    { name: 'batch', help: 'run COMMAND once, with all new entries on standard input' },
    {
      name: 'skip-backlog',
      help: 'record the entries of a feed that is met for the first time, and run nothing for them',
    },
    { name: 'mark-seen', help: 'record all entries and run nothing' },
    DEDUPE_FLAG,
    {
      name: 'limit',
      short: 'n',
      value: 'N',
      help: 'deal with only the oldest N entries; the rest wait for the next run',
    },
    { name: 'delay', value: 'DURATION', help: 'wait between two commands, such as 500ms, 2s or 1m' },
    ...EXACT_IDS_FLAGS,
    { name: 'keep-going', short: 'k', help: 'go on after a command or an input fails, and exit 3' },
    ...COMMON_FLAGS.filter(({ name }) => name !== 'output' && name !== 'keep-going'),
  ],
  examples: [
    [
      'Mail a digest',
      `atom-each --seen seen.atom --skip-backlog --batch feeds -- sh -c 'atom-format --to mail -o news.eml && sendmail me < news.eml'`,
    ],
    ['Mail each new entry', `atom-each --seen seen.atom feeds -- sh -c 'echo "$ATOM_URL" | mail -s "$ATOM_TITLE" me'`],
  ],
  async run(args, messages) {
    checkUsage(args);
    const { now, commandLine, dedupeKeys: dedupe } = args;
    const [file, exactIds, delay = 0] = [args.text('seen'), args.switched('exact-ids'), args.duration('delay')];
    const [limit, skipBacklog] = [args.count('limit'), args.has('skip-backlog')];
    const options = { ...FOR_SEEN_FILE, now, exactIds, onWarning: messages.warn, explain: messages.explain };
    const inputs = new Inputs(args.inputs(), args, messages);
    const collection = new Collection(new Spool(), options, new Concealer());
    const seen = file === undefined ? undefined : new SeenFile(file, { now, exactIds }, messages);
    try {
      if (!seen) await inputs.readInto(collection);
      const result = seen
        ? await seen.decide(inputs.forUpdate(skipBacklog), collection, options)
        : decideAll(collection, options);
      if (!result) return inputs.status;
      const { items, untold, memory } = newsIn(result, { dedupe, limit, skipBacklog });
      if (seen) await forEachYielding(untold, messages, (entry) => seen.add([entry]));
      if (args.has('mark-seen')) await forEachYielding(items.splice(0), messages, (item) => seen?.add(item().recorded));
      // After a kill, a new feed's next posts must not be taken for more of its backlog.
      if (skipBacklog && items.length > 0 && memory) await seen?.save(memory);
      const telling = { commandLine, seen, delay, keepGoing: args.has('keep-going'), messages };
      const status = await (args.has('batch') ? tellAll : tellEach)(items, telling);
      await seen?.save(memory);
      return status || inputs.status;
    } finally {
      seen?.close();
      collection.close();
    }
  },
};
