import { instantOf } from '../../base/dates/dates.js';
import { leaveSignalsAlone } from '../../base/io/destination.js';
import { refuseEmptied, sameFileAs, statOf } from '../../base/io/input.js';
import { entryIdOf, idSeedOf } from '../../model/ids.js';
import type { OnDrop, RecordSink, Stage } from '../../model/stage.js';
import { CombiningWriter } from '../../streams/parts/combine.js';
import { newKnownFeeds } from '../../streams/parts/filter/not-in.js';
import { type FilterHooks, type FilterOptions, FilterStage } from '../../streams/filter.js';
import { dateTestOf } from '../../streams/parts/filter/tests.js';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { filterOptionsOf, TEST_FLAGS } from '../filter-flags.js';
import { DELETED_TO_FLAG, DRY_RUN_FLAG, REWRITING_FLAGS, TIME_HELP } from '../flags.js';
import { Inputs } from '../inputs.js';
import type { Messages } from '../messages.js';
import type { Plan } from '../pipeline.js';
import { basePlan, rewritingPlan, runJob, runToOutput } from '../run.js';
import { tabbedLine } from '../terminal.js';
import { trashOf } from '../trash.js';

async function readNotIn(file: string, known: RecordSink, args: Arguments, messages: Messages): Promise<void> {
  const stats = statOf(file);
  refuseEmptied(file, stats);
  // On a first run nothing has been seen. But with --tombstone, a mistyped name would retract every entry.
  const isEmpty = stats === undefined || (stats.isFile() && stats.size === 0);
  if (isEmpty && !args.has('tombstone')) return;
  const parse = { maxRecordSize: args.parseOptions.maxRecordSize };
  await new Inputs({ parse, keepGoing: false, isNamed: () => true }, messages).read([file], known);
}

/** A line for each entry that would go, with tabs between its fields. */
function listingOf(options: FilterOptions, hooks: FilterHooks): Stage<string> {
  const lines: string[] = [];
  const onDrop: OnDrop = (entry, feed) =>
    lines.push(tabbedLine(['deleted', entryIdOf(entry, idSeedOf(feed)), entry.title]));
  const stage = new FilterStage(options, { ...hooks, onDrop });
  return {
    write: (record) => stage.write(record, () => {}),
    nextInput: () => stage.nextInput(),
    close: () => stage.close(),
    *end() {
      Array.from(stage.end());
      yield* lines;
    },
  };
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
    DELETED_TO_FLAG,
    ...REWRITING_FLAGS,
  ],
  examples: [
    ["The last week's releases", 'atom-filter --since 7d --category release feed.atom'],
    ['Entries with an enclosure', `atom-filter -w '$.links[?(@.rel == "enclosure")]' feed.atom`],
    ['Retract an entry', 'atom-filter -v --id "$id" --tombstone --in-place feed.atom'],
    ["One member's posts", 'atom-filter --feed "$name" archive.atom'],
  ],
  run(args, messages) {
    const files = args.files('not-in');
    const known = newKnownFeeds();
    const options: FilterOptions = {
      ...filterOptionsOf(args),
      tombstone: args.has('tombstone'),
      onWarning: messages.warn,
    };
    const read = async (): Promise<void> => {
      for (const file of files) await readNotIn(file, known, args, messages);
    };
    const inputs = args.inputs();
    const output = args.text('output');
    const isInPlace = args.has('in-place') || (output !== undefined && inputs.some(sameFileAs(output)));
    const hooks = { known: files.length > 0 ? known : undefined, isInPlace };
    const trash = trashOf(args, messages, [...inputs, output]);
    const isWithinDates =
      isInPlace || trash || options.invert || options.tombstone || hooks.known ? undefined : dateTestOf(options, false);
    const isWanted: Plan['isWanted'] =
      isWithinDates && ((key) => isWithinDates(key.date ?? instantOf(key.suppliedDate), Boolean(key.isBacklog)));
    const plan = (): Plan => {
      const stage = new FilterStage(options, { ...hooks, onDrop: trash?.add });
      const { writer, ...rest } = rewritingPlan(args, messages, stage, true);
      const combining = { waits: inputs.length > 1, now: args.now, onWarning: messages.warn };
      // A stream of records holds any number of feeds as it is.
      return {
        ...rest,
        trash,
        isWanted,
        writer: (to, hooks) => (to === 'json' ? writer(to, hooks) : new CombiningWriter(writer(to, hooks), combining)),
      };
    };
    if (['author', 'title', 'grep', 'where'].some((name) => args.has(name))) leaveSignalsAlone();
    const job = { inputs, sideInputs: { files, read } };
    if (!args.has('dry-run')) return runJob({ ...job, plan }, args, messages);
    const listing = (): Plan => ({ ...basePlan(args), to: 'atom', writer: () => listingOf(options, hooks) });
    return runToOutput({ ...job, plan: listing }, undefined, messages);
  },
};
