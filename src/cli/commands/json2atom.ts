import { pipeline } from 'node:stream/promises';
import { usageError } from '../../base/diagnostics.js';
import { FEED_OUTPUTS } from '../../formats/lookup.js';
import { seedOfOverrides } from '../../model/edit.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Command } from '../command.js';
import { COMMON_FLAGS, DELETED_TO_FLAG, METADATA_FLAGS } from '../flags.js';
import { type Job, runJob } from '../run.js';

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
    ...METADATA_FLAGS,
    { name: 'standalone', isRare: true, help: 'write the one record as an Entry or Deleted Entry Document' },
    DELETED_TO_FLAG,
    ...COMMON_FLAGS,
  ],
  examples: [
    ['Publish an entry', `jq -n '{title: "Hello", url: "https://example.org/1"}' | json2atom --title News`],
    ['Edit a feed with jq', `atom2json --document feed.atom | jq 'del(.entries[].summary)' | json2atom -o feed.atom`],
    ['Convert RSS', 'json2atom feed.rss'],
  ],
  run(args, messages) {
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
