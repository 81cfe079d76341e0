import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { withText } from '../../model/derived.js';
import { injectSource } from '../../streams/inject-source.js';
import { parse } from '../../streams/parse.js';
import type { RecordStream } from '../../streams/parts/transform.js';
import { streamOf } from '../../streams/parts/transform.js';
import { serialize } from '../../streams/serialize.js';
import type { Command } from '../command.js';
import { COMMON_FLAGS, DELETED_TO_FLAG } from '../flags.js';
import { type Job, runJob } from '../run.js';

/** Drops what is no entry for --entries, and adds the field of --text. */
function reshape(isEntriesOnly: boolean, addsText: boolean): RecordStream {
  return streamOf({}, () => ({
    write(record, emit) {
      if (record.kind === 'entry') emit(addsText ? withText(record) : record);
      else if (!isEntriesOnly) emit(record);
    },
    end: () => [],
  }));
}

export const command: Command = {
  name: 'atom2json',
  job: 'read',
  summary: 'turn feeds into JSON Lines',
  description: [
    'Reads Atom, RSS or JSON Feed and writes one JSON record a line: the feed, then each entry and tombstone as soon as it is complete. If an input fails, the last line is a record of kind "error".',
  ],
  flags: [
    { name: 'entries', short: 'e', help: "write only entries, each with its feed's metadata as source" },
    { name: 'document', short: 'd', help: 'write one object for each document, with entries and deletedEntries' },
    { name: 'text', help: 'give entries the field text: the content, else the summary, as plain text' },
    { name: 'pretty', help: 'indent the JSON' },
    DELETED_TO_FLAG,
    ...COMMON_FLAGS,
  ],
  examples: [
    ['Titles and links', `curl -fsSL "$url" | atom2json -e | jq -r '[.title, .url] | @tsv'`],
    ['Count the entries', `atom2json -d feed.atom | jq '.entries | length'`],
  ],
  run(args, messages) {
    args.refuseTogether('entries', 'document');
    const [isEntriesOnly, addsText] = [args.has('entries'), args.has('text')];
    const json = { isDocuments: args.has('document'), isPretty: args.has('pretty') };
    const steps = [
      ...(isEntriesOnly ? [injectSource()] : []),
      ...(isEntriesOnly || addsText ? [reshape(isEntriesOnly, addsText)] : []),
    ];
    const job: Job = { inputs: args.inputs(), to: 'json', streams: !json.isDocuments };
    return runJob(job, args, messages, ({ input, reading, writing, hooks, output }) =>
      pipeline([Readable.from(input), parse(reading), ...steps, serialize(writing, { ...hooks, json }), output]),
    );
  },
};
