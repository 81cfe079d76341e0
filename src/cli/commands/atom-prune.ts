import { pipeline } from 'node:stream/promises';
import { readRecords } from '../../formats/reading/files.js';
import { emptyFeed } from '../../model/edit.js';
import type { AtomRecord } from '../../model/records.js';
import type { PruneHooks } from '../../streams/apply-tombstones.js';
import { applyTombstones } from '../../streams/apply-tombstones.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Command } from '../command.js';
import { DRY_RUN_FLAG, REWRITING_FLAGS, TIME_HELP, TOMBSTONE_FLAGS } from '../flags.js';
import { type Ends, runJob } from '../run.js';

/** For --dry-run: a line for each thing that would go. */
const listing = (list: NonNullable<Ends['list']>): PruneHooks => ({
  onDrop: (entry, _, id) => list('entry', id, entry.title),
  onDropTombstone: ({ ref, when }) => list('tombstone', ref, when),
});

export const command: Command = {
  name: 'atom-prune',
  job: 'keep',
  summary: 'remove deleted entries, retract or hide a post, or remove a feed',
  description: [
    'Applies RFC 6721 tombstones. An entry goes if a tombstone from its own feed is dated at or after it; a tombstone goes if the entry was published again later. The other tombstones stay, ahead of the entries, so that a stale copy cannot bring an entry back.',
    'A name for --feed or --id that fits nothing, or more than one, is an error, and changes nothing.',
    TIME_HELP,
  ],
  flags: [
    { name: 'feed', value: 'NAME', repeatable: true, help: 'remove all posts of the feed with this name or address' },
    {
      name: 'id',
      value: 'ID',
      repeatable: true,
      help: 'retract the post with this id, guid or link; in an archive, hide it for good',
    },
    {
      name: 'tombstones',
      short: 't',
      value: 'FILE',
      repeatable: true,
      help: "also apply FILE's tombstones, and keep those that delete something",
    },
    ...TOMBSTONE_FLAGS,
    DRY_RUN_FLAG,
    ...REWRITING_FLAGS,
  ],
  examples: [
    ['Remove deleted entries and old tombstones', 'atom-prune --expire 90d --in-place archive.atom'],
    ['Hide a post', 'atom-prune --id "$link" --in-place archive.atom'],
    ['See what a deletion notice would remove', 'atom-prune -t notice.atom --dry-run archive.atom'],
  ],
  run(args, messages) {
    const files = args.files('tombstones');
    const tombstones: AtomRecord[] = [];
    const options = {
      ...args.tombstoneOptions(messages.warn),
      tombstones,
      feed: args.all('feed'),
      id: args.all('id'),
      now: args.now,
    };
    const read = async (): Promise<void> => {
      for (const file of files) {
        // Tombstones that come with no feed must not be taken for those of the file before.
        tombstones.push(emptyFeed());
        await readRecords(
          file,
          args.parseOptions,
          messages,
          (record) => record.kind !== 'entry' && tombstones.push(structuredClone(record)),
        );
      }
    };
    const inputs = args.inputs();
    const job = { inputs, sideInputs: { files, read } };
    return runJob(job, args, messages, ({ input, reading, writing, hooks, output, keep, list }) =>
      pipeline(
        input,
        parse(reading),
        applyTombstones(options, list ? listing(list) : { onDrop: keep }),
        serialize(writing, hooks),
        output,
      ),
    );
  },
};
