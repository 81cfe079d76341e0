import { pipeline } from 'node:stream/promises';
import { usageError } from '../../base/diagnostics.js';
import { FEED_OUTPUTS } from '../../formats/lookup.js';
import { fileHeadOf } from '../../formats/reading/file-head.js';
import { seedOfOverrides } from '../../model/edit.js';
import { idSeedOf } from '../../model/ids.js';
import type { AtomRecord } from '../../model/records.js';
import { addPosts } from '../../streams/add-posts.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Arguments } from '../arguments.js';
import type { Command, ExitStatus } from '../command.js';
import { COMMON_FLAGS, DELETED_TO_FLAG, LIMIT_FLAG, METADATA_FLAGS } from '../flags.js';
import { Inputs } from '../inputs.js';
import type { Messages } from '../messages.js';
import { type Job, runJob } from '../run.js';

/** Adds the records of the inputs to a feed, or changes its posts. */
async function addInto(into: string, args: Arguments, messages: Messages): Promise<ExitStatus> {
  if (into === '-') throw usageError('--into needs a file');
  const [inputs, records] = [new Inputs(args.inputs(), args, messages), [] as AtomRecord[]];
  const options = {
    ...args.feedOverrides,
    records,
    limit: args.count('limit'),
    now: args.now,
    onWarning: messages.warn,
  };
  const feedSeed = idSeedOf((await fileHeadOf(into))?.feed) ?? seedOfOverrides(options);
  const read = (): Promise<void> =>
    inputs.readInto({ write: (record) => records.push(record) }, { guessKind: true, feedSeed });
  await runJob(
    { inputs: [], into, sideInputs: { files: [], read } },
    args,
    messages,
    ({ input, reading, writing, hooks, file, output }) =>
      pipeline(
        input,
        parse(reading),
        addPosts(options, file),
        serialize({ ...writing, self: options.self }, { ...hooks, markSuppliedDates: false }),
        output,
      ),
  );
  return inputs.status;
}

export const command: Command = {
  name: 'json2atom',
  job: 'publish',
  summary: 'turn JSON records into a feed',
  description: [
    'Reads records (JSON Lines, the output of jq, an array, or the shape of atom2json --document) and writes Atom 1.0, or what --to names. It reads RSS and the other feed formats too, and so converts them. What Atom requires and the input lacks, such as ids and dates, is supplied the same way on every run.',
  ],
  flags: [
    {
      name: 'to',
      value: 'FORMAT',
      choices: FEED_OUTPUTS,
      help: 'what to write (default: as the file of -o suggests, else atom)',
    },
    { name: 'into', value: 'FILE', help: 'add the posts to the feed FILE, or change them there; it need not exist' },
    { ...LIMIT_FLAG, help: 'keep only the newest N posts (with --into)' },
    ...METADATA_FLAGS,
    { name: 'standalone', isRare: true, help: 'write the one record as an Entry or Deleted Entry Document' },
    DELETED_TO_FLAG,
    ...COMMON_FLAGS,
  ],
  examples: [
    [
      'Add a post to a feed',
      `jq -n '{title: "Hello", url: "https://example.org/1"}' | json2atom --title News --into news.atom`,
    ],
    ['Edit a feed with jq', `atom2json --document feed.atom | jq 'del(.entries[].summary)' | json2atom -o feed.atom`],
    ['Convert RSS', 'json2atom feed.rss'],
  ],
  run(args, messages) {
    args.refuseTogether('into', 'output');
    args.refuseTogether('into', 'standalone');
    args.require('into', 'limit');
    const into = args.text('into');
    if (into !== undefined) return addInto(into, args, messages);
    const to = args.choice('to', FEED_OUTPUTS) ?? (args.has('standalone') ? 'atom' : undefined);
    if (args.has('standalone') && to !== 'atom') throw usageError('--standalone goes with --to atom');
    const options = { ...args.feedOverrides, standalone: args.has('standalone') };
    const job: Job = { inputs: args.inputs(), to, usualFormat: 'atom', distrustsRecords: true };
    return runJob(job, args, messages, ({ input, reading, writing, hooks, output }) =>
      pipeline(
        input,
        parse({ ...reading, guessKind: true, feedSeed: seedOfOverrides(options) }),
        serialize({ ...writing, ...options }, { ...hooks, markSuppliedDates: false }),
        output,
      ),
    );
  },
};
