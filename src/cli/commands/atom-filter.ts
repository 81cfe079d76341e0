import { pipeline } from 'node:stream/promises';
import { instantOf } from '../../base/dates/dates.js';
import { leaveSignalsAlone } from '../../base/io/destination.js';
import { displayName, refuseEmptied, sameFileAs, statOf } from '../../base/io/input.js';
import { readRecords } from '../../formats/reading/files.js';
import type { OnDrop, RecordSink } from '../../model/stage.js';
import { type FilterOptions, filter } from '../../streams/filter.js';
import { parse } from '../../streams/parse.js';
import { newKnownFeeds } from '../../streams/parts/filter/not-in.js';
import { dateTestOf } from '../../streams/parts/filter/tests.js';
import { serialize } from '../../streams/serialize.js';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { filterOptionsOf, TEST_FLAGS } from '../filter-flags.js';
import { DRY_RUN_FLAG, REWRITING_FLAGS, TIME_HELP } from '../flags.js';
import type { Messages } from '../messages.js';
import { type Job, runJob } from '../run.js';

async function readNotIn(file: string, known: RecordSink, args: Arguments, messages: Messages): Promise<void> {
  const stats = statOf(file);
  refuseEmptied(file, stats);
  // On a first run nothing has been seen. But with --tombstone, a mistyped name would retract every entry.
  const isEmpty = stats === undefined || (stats.isFile() && stats.size === 0);
  if (isEmpty && !args.has('tombstone')) return;
  known.nextInput?.(displayName(file));
  await readRecords(file, { maxRecordSize: args.parseOptions.maxRecordSize }, messages, (record) =>
    known.write(record),
  );
}

export const command: Command = {
  name: 'atom-filter',
  job: 'read',
  summary: 'keep the entries that pass every test',
  description: [
    'Keeps the entries that pass every test; a repeated flag means "any of". Feed metadata and tombstones pass through, but with --feed only those of that feed. An RE is a JavaScript regular expression.',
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
    { ...DRY_RUN_FLAG, help: 'change nothing, and list the entries that would go' },
    ...REWRITING_FLAGS,
  ],
  examples: [
    ["The last week's releases", 'atom-filter --since 7d --category release feed.atom'],
    ['Entries with an enclosure', `atom-filter -w '$.links[?(@.rel == "enclosure")]' feed.atom`],
    ["One member's posts", 'atom-filter --feed "$name" archive.atom'],
  ],
  run(args, messages) {
    const files = args.files('not-in');
    const knownFeeds = newKnownFeeds();
    const options: FilterOptions = {
      ...filterOptionsOf(args),
      tombstone: args.has('tombstone'),
      onWarning: messages.warn,
    };
    const read = async (): Promise<void> => {
      for (const file of files) await readNotIn(file, knownFeeds, args, messages);
    };
    const inputs = args.inputs();
    const target = args.text('output');
    const isInPlace = args.has('in-place') || (target !== undefined && inputs.some(sameFileAs(target)));
    const known = files.length > 0 ? knownFeeds : undefined;
    const needsEveryEntry =
      isInPlace || args.has('deleted-to') || known || options.invert || options.tombstone || args.has('dry-run');
    const isWithinDates = needsEveryEntry ? undefined : dateTestOf(options, false);
    const isWanted: Job['isWanted'] =
      isWithinDates && ((key) => isWithinDates(key.date ?? instantOf(key.suppliedDate), Boolean(key.isBacklog)));
    if (['author', 'title', 'grep', 'where'].some((name) => args.has(name))) leaveSignalsAlone();
    const job = { inputs, sideInputs: { files, read }, streams: true, isWanted };
    return runJob(job, args, messages, ({ input, reading, writing, hooks, output, keep, list }) => {
      const onDrop: OnDrop | undefined = list ? (entry, _, id) => list('deleted', id, entry.title) : keep;
      const combines = hooks.isInPlace ? undefined : { waits: input.length > 1 };
      return pipeline(
        input,
        parse(reading),
        filter(options, { known, isInPlace, onDrop }),
        serialize(writing, { ...hooks, combines }),
        output,
      );
    });
  },
};
