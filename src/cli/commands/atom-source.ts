import { pipeline } from 'node:stream/promises';
import { injectSource } from '../../streams/inject-source.js';
import { parse } from '../../streams/parse.js';
import { serialize } from '../../streams/serialize.js';
import type { Command } from '../command.js';
import { REWRITING_FLAGS } from '../flags.js';
import { runJob } from '../run.js';

export const command: Command = {
  name: 'atom-source',
  job: 'keep',
  summary: "copy a feed's metadata into its entries",
  description: [
    "Gives each entry and tombstone that has no source its feed's metadata (RFC 4287 section 4.2.11), so that its author, rights and language still hold in another feed.",
    'Ids are only what a feed says of itself. For a feed you do not trust, pin them with --origin, and outside an archive merge with --per-source.',
  ],
  flags: [
    { name: 'origin', value: 'IRI', help: "set the feed's id and every record's source id to IRI" },
    { name: 'prefix-titles', help: 'write each title as "Feed: title", for readers that do not show the source' },
    ...REWRITING_FLAGS,
  ],
  examples: [
    ['Make entries self-contained', 'atom-source feed.atom'],
    [
      'Keep a feed from speaking for others',
      'curl -fsSL "$url" | atom-source --origin "$url" | atom-merge --into all.atom',
    ],
  ],
  run(args, messages) {
    const options = { origin: args.iri('origin'), prefixTitles: args.has('prefix-titles') };
    const job = { inputs: args.inputs(), streams: true };
    return runJob(job, args, messages, ({ input, reading, writing, hooks, output }) =>
      pipeline(input, parse(reading), injectSource(options), serialize(writing, hooks), output),
    );
  },
};
