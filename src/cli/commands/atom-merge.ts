import { pipeline } from 'node:stream/promises';
import { Archive } from '../../archive/archive.js';
import { previewUpdate, updateArchive } from '../../archive/update.js';
import { AtompipeError, usageError } from '../../base/diagnostics.js';
import { textOfFile } from '../../base/documents/encoding.js';
import { displayName, sameFileAs, statOf } from '../../base/io/input.js';
import { standardOutput } from '../../base/io/output.js';
import { MAX_RECORD_SIZE } from '../../base/limits.js';
import { checkMergeOptions, type ReconcileOptions, SORT_ORDERS } from '../../decide/options.js';
import { ARCHIVE_OUTPUTS } from '../../formats/lookup.js';
import { readWhole } from '../../formats/reading/files.js';
import { merge } from '../../streams/merge.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Arguments } from '../arguments.js';
import type { Command, ExitStatus } from '../command.js';
import { EXIT } from '../command.js';
import {
  COMPLETE_FLAG,
  DEDUPE_FLAG,
  DRY_RUN_FLAG,
  EXACT_IDS_FLAGS,
  LIMIT_FLAG,
  METADATA_FLAGS,
  PER_SOURCE_HELP,
  REWRITING_FLAGS,
  rememberedFlags,
  TIME_HELP,
  TOMBSTONE_FLAGS,
} from '../flags.js';
import { Inputs } from '../inputs.js';
import type { Messages } from '../messages.js';
import { formatByName } from '../output-format.js';
import { runJob } from '../run.js';
import { tabbedLine } from '../terminal.js';
import { trashOf } from '../trash.js';

async function inputsOf(args: Arguments, messages: Messages): Promise<string[]> {
  const list = args.text('files-from');
  if (list === undefined) return args.inputs();
  const text = textOfFile(
    await readWhole(list, MAX_RECORD_SIZE, 'this is too large to be a list of files', messages),
    displayName(list),
  );
  const names = text.split(/\r?\n/).filter((name) => name.trim() !== '');
  const inputs = [...args.operands, ...names];
  if (inputs.length === 0) throw new AtompipeError('empty', 'the list names no files', { file: displayName(list) });
  return args.inputs(inputs);
}

async function mergeInto(
  archive: string,
  files: string[],
  options: ReconcileOptions,
  args: Arguments,
  messages: Messages,
): Promise<ExitStatus> {
  if (archive === '-') throw usageError('--into needs a file');
  if (args.has('to') && !args.choice('to', ARCHIVE_OUTPUTS)) {
    throw usageError(
      `an archive is ${ARCHIVE_OUTPUTS.join(' or ')}; publish it with atom-format --to ${args.text('to')}`,
    );
  }
  if (formatByName(archive) === 'rss' && !args.has('to') && !statOf(archive)) {
    const message = 'an archive is Atom, whatever its name; publish it with atom-format --to rss';
    messages.warn({ code: 'misnamed-output', message, file: archive });
  }
  const deletedTo = args.text('deleted-to');
  const trash = trashOf(archive, [], args, messages);
  const isArchive = sameFileAs(archive);
  // Named alone, it is being merged back.
  const isTrashFile =
    deletedTo === undefined || args.operands.join() === deletedTo ? () => false : sameFileAs(deletedTo);
  const others = files.filter((file) => file === '-' || !(isArchive(file) || isTrashFile(file)));
  const inputs = new Inputs(others, args, messages);
  const update = inputs.forUpdate();
  const stored = new Archive(archive, { to: args.choice('to', ARCHIVE_OUTPUTS), strict: args.has('strict') }, messages);
  if (formatByName(archive)) stored.format ??= 'atom';
  const output = standardOutput();
  const hasNews = args.has('dry-run')
    ? await previewUpdate(stored, update, options, ({ change, entry, reason }) =>
        output.write(tabbedLine([change, entry.id, entry.title, ...(reason ? [reason] : [])])),
      )
    : await updateArchive(stored, update, options, trash);
  output.commit();
  return inputs.status || (args.has('exit-code') && !hasNews ? EXIT.noNews : EXIT.done);
}

export const command: Command = {
  name: 'atom-merge',
  job: 'keep',
  summary: 'merge feeds into one, or into an archive',
  description: [
    'Writes one feed with the newest copy of each entry, newest first, after applying tombstones. Entries of different feeds get their feed as source; pages or snapshots of one feed give that feed. An input counts whole or not at all.',
    TIME_HELP,
  ],
  flags: [
    {
      name: 'into',
      value: 'FILE',
      help: 'merge into the archive FILE, atomically and under a lock; it need not exist',
    },
    { ...DRY_RUN_FLAG, help: `${DRY_RUN_FLAG.help} (with --into)` },
    { name: 'exit-code', help: 'exit 4 if no post was added, changed or removed (with --into)' },
    { name: 'files-from', value: 'FILE', isRare: true, help: 'read the names of inputs from FILE, one a line' },
    ...rememberedFlags('per-source', PER_SOURCE_HELP, false),
    ...rememberedFlags('keep-revisions', 'keep every version of an entry that has its own date'),
    ...EXACT_IDS_FLAGS,
    {
      name: 'sort',
      value: 'ORDER',
      isRare: true,
      choices: SORT_ORDERS,
      help: 'the date to sort by, newest first (default: updated)',
    },
    { name: 'reverse', help: 'write the oldest first, after any --limit' },
    LIMIT_FLAG,
    { name: 'limit-per-source', value: 'N', help: 'keep only the first N entries of each feed' },
    { name: 'since', value: 'TIME', help: 'keep entries dated at or after TIME, and undated ones' },
    { name: 'until', value: 'TIME', help: 'keep entries dated before TIME, and undated ones' },
    DEDUPE_FLAG,
    {
      name: 'infer-deletions',
      help: "delete an entry that has left the middle of its feed, unless the feed's habits explain that",
    },
    { ...COMPLETE_FLAG, isRare: true },
    ...TOMBSTONE_FLAGS,
    ...METADATA_FLAGS,
    ...REWRITING_FLAGS,
  ],
  examples: [
    ['Two files', 'atom-merge a.atom b.rss -o all.atom'],
    ['Two addresses', 'atom-fetch "$one" "$other" | atom-merge --limit 20'],
    ['A planet', 'atom-merge --title Planet --limit 50 -o planet.atom feeds'],
    [
      'An archive that keeps history and honours deletions',
      'curl -fsSL "$url" | atom-merge --infer-deletions --into archive.atom',
    ],
  ],
  async run(args, messages) {
    args.refuseTogether('into', 'output', 'in-place');
    args.refuseTogether('into', 'reverse');
    args.require('into', 'dry-run', 'exit-code');
    if (!args.has('output') && !args.has('in-place')) args.require('into', 'deleted-to');
    const options: ReconcileOptions = {
      ...args.feedOverrides,
      ...args.tombstoneOptions(messages.warn),
      perSource: args.switched('per-source'),
      keepRevisions: args.switched('keep-revisions'),
      exactIds: args.switched('exact-ids'),
      sort: args.choice('sort', SORT_ORDERS),
      reverse: args.has('reverse') || undefined,
      limit: args.count('limit'),
      limitPerSource: args.count('limit-per-source'),
      since: args.times('since')[0],
      until: args.times('until')[0],
      dedupe: args.dedupeKeys,
      inferDeletions: args.has('infer-deletions'),
      complete: args.has('complete'),
      now: args.now,
      explain: messages.explain,
    };
    checkMergeOptions(options);
    const inputs = await inputsOf(args, messages);
    const archive = args.text('into');
    if (archive !== undefined) return mergeInto(archive, inputs, options, args, messages);
    return runJob({ inputs }, args, messages, ({ input, reading, writing, hooks, output }) =>
      pipeline(input, parse(reading), merge(options, hooks), serialize(writing, hooks), output),
    );
  },
};
