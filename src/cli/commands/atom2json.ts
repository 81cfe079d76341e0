import { WriteDocumentsStage, WriteJsonStage } from '../../formats/records/write.js';
import type { AtomRecord } from '../../model/records.js';
import { InjectSourceStage } from '../../streams/inject-source.js';
import type { Command } from '../command.js';
import { COMMON_FLAGS } from '../flags.js';
import type { Plan } from '../pipeline.js';
import { basePlan, runJob } from '../run.js';

class EntriesStage extends InjectSourceStage {
  override write(record: AtomRecord, emit: (record: AtomRecord) => void): void {
    super.write(record, (injected) => injected.kind === 'entry' && emit(injected));
  }
}

export const command: Command = {
  name: 'atom2json',
  summary: 'turn feeds into JSON Lines',
  description: [
    'Reads Atom, RSS or JSON Feed and writes one JSON record a line: the feed, then each entry and tombstone as soon as it is complete. If an input fails, the last line is a record of kind "error".',
  ],
  flags: [
    { name: 'entries', short: 'e', help: "write only entries, each with its feed's metadata as source" },
    { name: 'document', short: 'd', help: 'write one object for each document, with entries and deletedEntries' },
    { name: 'pretty', help: 'indent the JSON' },
    ...COMMON_FLAGS,
  ],
  examples: [
    ['Titles and links', `curl -fsS "$url" | atom2json -e | jq -r '[.title, .url] | @tsv'`],
    ['Count the entries', `atom2json -d feed.atom | jq '.entries | length'`],
  ],
  run(args, messages) {
    args.refuseTogether('entries', 'document');
    const Writer = args.has('document') ? WriteDocumentsStage : WriteJsonStage;
    const plan = (): Plan => ({
      ...basePlan(args),
      to: 'json',
      stage: args.has('entries') ? new EntriesStage() : undefined,
      streams: !args.has('document'),
      writer: () => new Writer(args.has('pretty')),
    });
    return runJob({ plan, inputs: args.inputs() }, args, messages);
  },
};
