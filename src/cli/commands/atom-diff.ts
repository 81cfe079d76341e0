import { pipeline } from 'node:stream/promises';
import { usageError } from '../../base/diagnostics.js';
import { withFoldersListed } from '../../base/io/input.js';
import { diff } from '../../streams/diff.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Command } from '../command.js';
import { COMPLETE_FLAG, REWRITING_FLAGS } from '../flags.js';
import { runJob } from '../run.js';

export const command: Command = {
  name: 'atom-diff',
  job: 'read',
  summary: 'write a feed of what changed between two snapshots',
  operands: 'OLD NEW',
  description: [
    'Writes the entries that NEW has added or edited, and a tombstone for each that it has removed; one that has only scrolled off the end is not removed. Having no later run to wait for, it takes any post that leaves the middle of a feed for removed. Merging the result into OLD applies it. As records, each entry has the field change: "new" or "edited".',
    'One of the two may be -, for standard input. --base and --encoding apply to both.',
  ],
  flags: [COMPLETE_FLAG, ...REWRITING_FLAGS.filter(({ name }) => name !== 'in-place' && name !== 'keep-going')],
  examples: [
    ['What was edited', `atom-diff --to json old.atom new.atom | jq -r 'select(.change == "edited") | .title'`],
    ['What an archive lacks', 'curl -fsSL "$url" | atom-diff archive.atom - | atom-format'],
  ],
  run(args, messages) {
    const inputs = withFoldersListed(args.operands);
    if (inputs.length !== 2) throw usageError('it takes two files, OLD and NEW');
    if (inputs.every((input) => input === '-')) throw usageError('only one of OLD and NEW can be standard input');
    const options = { complete: args.has('complete'), now: args.now, onWarning: messages.warn };
    return runJob({ inputs }, args, messages, ({ input, reading, writing, hooks, output }) =>
      pipeline(input, parse(reading), diff(options), serialize(writing, hooks), output),
    );
  },
};
