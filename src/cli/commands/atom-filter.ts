import { readKnown } from '../../archive/update.js';
import { leaveSignalsAlone } from '../../io/destination.js';
import { refuseEmptied, statOf } from '../../io/input.js';
import type { RecordSink } from '../../model/stage.js';
import { CombiningWriter } from '../../streams/combine.js';
import { newKnownFeeds } from '../../streams/filter/not-in.js';
import { type FilterOptions, FilterStage } from '../../streams/filter/stage.js';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { filterOptionsOf, TEST_FLAGS } from '../filter-flags.js';
import { REWRITING_FLAGS, TIME_HELP } from '../flags.js';
import type { Messages } from '../messages.js';
import type { Plan } from '../pipeline.js';
import { rewritingPlan, runJob } from '../run.js';

async function readNotIn(file: string, known: RecordSink, args: Arguments, messages: Messages): Promise<void> {
  const stats = statOf(file);
  refuseEmptied(file, stats);
  // On a first run nothing has been seen. But with --tombstone, a mistyped name would retract every entry.
  const isEmpty = stats === undefined || (stats.isFile() && stats.size === 0);
  if (isEmpty && !args.has('tombstone')) return;
  await readKnown(file, known, { maxRecordSize: args.parseOptions.maxRecordSize }, messages);
}

export const command: Command = {
  name: 'atom-filter',
  job: 'read',
  summary: 'keep the entries that pass every test',
  description: [
    'Keeps the entries that pass every test; a repeated flag means "any of". Feed metadata and tombstones pass through. An RE is a JavaScript regular expression.',
    'Several feeds give one, in which each entry has its feed as source. Unlike atom-merge, it keeps their order and drops no duplicate.',
    TIME_HELP,
  ],
  flags: [
    ...TEST_FLAGS,
    {
      name: 'not-in',
      value: 'FILE',
      repeatable: true,
      help: 'keep entries that FILE lacks, and has no tombstone for; a missing FILE is empty, or with --tombstone an error',
    },
    { name: 'tombstone', help: 'leave a tombstone for each dropped entry' },
    ...REWRITING_FLAGS,
  ],
  examples: [
    ["The last week's releases", 'atom-filter --since 7d --category release feed.atom'],
    ['Entries with an enclosure', `atom-filter -w '$.links[?(@.rel == "enclosure")]' feed.atom`],
    ['Retract an entry', 'atom-filter -v --id "$id" --tombstone --in-place feed.atom'],
  ],
  run(args, messages) {
    const files = args.files('not-in');
    const known = newKnownFeeds();
    const options: FilterOptions = { ...filterOptionsOf(args), tombstone: args.has('tombstone') };
    const read = async (): Promise<void> => {
      for (const file of files) await readNotIn(file, known, args, messages);
    };
    const inputs = args.inputs();
    const plan = (): Plan => {
      const stage = new FilterStage(options, files.length > 0 ? known : undefined, args.has('in-place'));
      const { writer, ...rest } = rewritingPlan(args, messages, stage, true);
      const combining = { waits: inputs.length > 1, now: args.now, onWarning: messages.warn };
      // A stream of records holds any number of feeds as it is.
      return {
        ...rest,
        writer: (to, hooks) => (to === 'json' ? writer(to, hooks) : new CombiningWriter(writer(to, hooks), combining)),
      };
    };
    if (['author', 'title', 'grep', 'where'].some((name) => args.has(name))) leaveSignalsAlone();
    return runJob({ plan, inputs, sideInputs: { files, read } }, args, messages);
  },
};
