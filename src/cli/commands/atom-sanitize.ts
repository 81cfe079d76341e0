import { pipeline } from 'node:stream/promises';
import { parse } from '../../streams/parse.js';
import { sanitize } from '../../streams/sanitize.js';
import { serialize } from '../../streams/serialize.js';
import type { Command } from '../command.js';
import { REWRITING_FLAGS } from '../flags.js';
import { runJob } from '../run.js';

export const command: Command = {
  name: 'atom-sanitize',
  job: 'publish',
  summary: 'make entries safe to republish',
  description: [
    'Passes the HTML and XHTML of every text through an allow-list that keeps what articles use. Frames become links, and links with a script or data scheme go. Plain text stays as it is.',
    "Relative addresses in HTML become absolute: against the document's xml:base, else the entry's address, else --base or the feed's.",
  ],
  flags: [
    { name: 'keep-tags', isRare: true, help: 'keep the tags that your list of subscriptions gives the feeds' },
    ...REWRITING_FLAGS,
  ],
  examples: [['A planet that republishes no script', 'atom-merge --title Planet feeds | atom-sanitize -o planet.atom']],
  run(args, messages) {
    const options = {
      base: args.parseOptions.base,
      keepTags: args.has('keep-tags'),
      marksBase: false,
      onWarning: messages.warn,
    };
    const job = { inputs: args.inputs(), streams: true };
    return runJob(job, args, messages, ({ input, reading, writing, hooks, output }) =>
      pipeline(input, parse({ ...reading, marksBase: false }), sanitize(options), serialize(writing, hooks), output),
    );
  },
};
