import { readKnown } from '../../archive/update.js';
import { instantOf } from '../../dates/dates.js';
import { leaveSignalsAlone } from '../../io/destination.js';
import { refuseEmptied, statOf } from '../../io/input.js';
import type { RecordSink } from '../../model/stage.js';
import { compareText } from '../../order.js';
import { newKnownFeeds } from '../../streams/filter/not-in.js';
import { type FilterOptions, FilterStage } from '../../streams/filter/stage.js';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { REWRITING_FLAGS, TIME_HELP } from '../flags.js';
import type { Messages } from '../messages.js';
import { rewritingPlan, runJob } from '../run.js';

async function readNotIn(file: string, known: RecordSink, args: Arguments, messages: Messages): Promise<void> {
  const stats = statOf(file);
  refuseEmptied(file, stats);
  // On a first run nothing has been seen. But with --tombstone, a mistyped name would retract every entry.
  const isEmpty = stats === undefined || (stats.isFile() && stats.size === 0);
  if (isEmpty && !args.has('tombstone')) return;
  await readKnown(file, known, { maxRecordSize: args.parseOptions.maxRecordSize }, messages);
}

function oldestFirst(dates: string[]): string[] {
  return dates.sort((a, b) => compareText(instantOf(a), instantOf(b)));
}

export const command: Command = {
  name: 'atom-filter',
  summary: 'keep the entries that pass every test',
  description: [
    'Keeps the entries that pass every test; a repeated flag means "any of". Feed metadata and tombstones pass through. An RE is a JavaScript regular expression.',
    TIME_HELP,
  ],
  flags: [
    { name: 'since', value: 'TIME', repeatable: true, help: 'dated at or after TIME' },
    { name: 'until', value: 'TIME', repeatable: true, help: 'dated before TIME' },
    { name: 'id', value: 'ID', repeatable: true, help: 'with exactly this id or guid' },
    { name: 'category', value: 'TERM', repeatable: true, help: 'with this term or label, in any letter case' },
    {
      name: 'author',
      value: 'RE',
      repeatable: true,
      help: 'with a match in the name or address of an author that applies',
    },
    { name: 'title', value: 'RE', repeatable: true, help: 'with a match in the title' },
    {
      name: 'grep',
      value: 'RE',
      repeatable: true,
      help: 'with a match in the title, summary or content, as plain text',
    },
    { name: 'case-sensitive', help: 'let letter case count in an RE' },
    {
      name: 'where',
      short: 'w',
      value: 'EXPR',
      repeatable: true,
      help: 'for which a JSONPath ($...) selects something, or a predicate on @ holds',
    },
    {
      name: 'not-in',
      value: 'FILE',
      repeatable: true,
      help: 'that FILE has neither as an entry nor as a tombstone; a missing FILE is empty, or with --tombstone an error',
    },
    { name: 'invert', short: 'v', help: 'keep the entries that fail instead' },
    { name: 'limit', short: 'n', value: 'N', help: 'keep only the first N' },
    { name: 'tombstone', help: 'leave a tombstone for each dropped entry' },
    ...REWRITING_FLAGS,
  ],
  examples: [
    ["The last week's releases", 'atom-filter --since 7d --category release feed.atom'],
    ['Entries with an enclosure', `atom-filter -w '$.links[?(@.rel == "enclosure")]' feed.atom`],
    ['Retract an entry', 'atom-filter -v --id "$id" --tombstone --in-place feed.atom'],
  ],
  run(args, messages) {
    const flags = args.has('case-sensitive') ? '' : 'i';
    const files = args.all('not-in') ?? [];
    const known = newKnownFeeds();
    const options: FilterOptions = {
      since: oldestFirst(args.times('since')).at(0),
      until: oldestFirst(args.times('until')).at(-1),
      ids: args.all('id'),
      categories: args.all('category'),
      authors: args.patterns('author', flags),
      titles: args.patterns('title', flags),
      grep: args.patterns('grep', flags),
      where: args.all('where'),
      invert: args.has('invert'),
      limit: args.count('limit'),
      tombstone: args.has('tombstone'),
      now: args.now,
    };
    const read = async (): Promise<void> => {
      for (const file of files) await readNotIn(file, known, args, messages);
    };
    const plan = () =>
      rewritingPlan(
        args,
        messages,
        new FilterStage(options, files.length > 0 ? known : undefined, args.has('in-place')),
        true,
      );
    if (['author', 'title', 'grep', 'where'].some((name) => args.has(name))) leaveSignalsAlone();
    return runJob({ plan, inputs: args.inputs(), sideInputs: { files, read } }, args, messages);
  },
};
